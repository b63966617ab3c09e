package mp3

import "errors"

// repack moves the sound of MPEG-2 and MPEG-2.5 frames, which scan has checked, into frames
// that the library reads rightly: of 160 kilobits a second, with no padding or checksum.
// Streams of 11.025 and 12 kHz are labelled 16 kHz, whose bands they share.
func repack(data []byte) ([]byte, error) {
	type frame struct {
		head  []byte // the header and the side information
		start int    // of its sound in the stream, which may be in an earlier frame
	}
	var frames []frame
	var stream []byte
	for len(data) > 0 {
		h := parseHeader(data)
		side, sideSize := 4+2*int(^data[1]&1), 1+8*h.channels
		if side+sideSize > h.size {
			return nil, errors.New("a frame is too small for its side information")
		}
		head := append([]byte{0xff, 0xf3, 14<<4 | data[2]&0x0c, data[3]}, data[side:][:sideSize]...)
		if h.rate < 16000 {
			head[2] = 14<<4 | 2<<2
		}
		frames = append(frames, frame{head, len(stream) - int(data[side])})
		stream, data = append(stream, data[side+sideSize:h.size]...), data[h.size:]
	}
	var moved []byte
	room := parseHeader(frames[0].head).size - len(frames[0].head)
	for i, f := range frames {
		end := len(stream)
		if i+1 < len(frames) {
			end = frames[i+1].start
		}
		if f.start < 0 { // the stream was cut from a longer one, so this frame is silent
			clear(f.head[4:])
			f.start = end
		}
		const mostBack = 255
		moved = append(moved, make([]byte, max(i*room-mostBack-len(moved), 0))...)
		f.head[4] = byte(i*room - len(moved))
		if f.start < end {
			moved = append(moved, stream[f.start:end]...)
		}
		if len(moved) > (i+1)*room {
			return nil, errors.New("the bit rate is too high for this sampling rate")
		}
	}
	moved = append(moved, make([]byte, len(frames)*room-len(moved))...)
	var packed []byte
	for i, f := range frames {
		packed = append(append(packed, f.head...), moved[i*room:][:room]...)
	}
	return packed, nil
}
