// Accentkit adapts HTK and Kaldi recognisers to accented speech. Run it with
// --help for its commands. Called by the name of an HTK tool, it acts as that tool.
package main

import "github.com/accentkit/accentkit/tools/internal/app"

func main() { app.Main() }
