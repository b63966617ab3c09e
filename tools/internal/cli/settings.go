package cli

import (
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/alecthomas/kong"

	"github.com/accentkit/accentkit/formats"
)

// Settings offers every registered codec's settings as flags. Embed it in a
// command with the tag embed:"", and fill it with [NewSettings].
type Settings struct {
	kong.Plugins

	declared []formats.Setting
}

// SettingFlag returns the name of a setting's flag. It is the setting's own,
// unless that means something else in some command.
func SettingFlag(setting string) string {
	if setting == "phones" {
		return "phone-table"
	}
	return setting
}

// settingAliases are further spellings by setting. A codec's "tree" is Kaldi's or
// HTK's, which a recogniser's flags tell apart.
var settingAliases = map[string]string{"phones": "phones", "tree": "trees"}

// NewSettings builds the flags, less those that the command has already.
func NewSettings(except ...string) Settings {
	var all, declared []formats.Setting
	for _, f := range formats.All() {
		all = append(all, f.Settings...)
	}
	for _, c := range formats.Conversions() {
		all = append(all, c.Settings...)
	}
	var fields []reflect.StructField
	for _, s := range all {
		if slices.Contains(except, s.Name) || hasSetting(declared, s.Name) {
			continue
		}
		field := reflect.StructField{
			Name: fmt.Sprintf("S%d", len(fields)),
			Type: reflect.TypeFor[string](),
			Tag:  reflect.StructTag(fmt.Sprintf(`name:%q placeholder:%q help:%q group:"Format settings"`, SettingFlag(s.Name), s.Placeholder, s.Help)),
		}
		if alias := settingAliases[s.Name]; alias != "" {
			field.Tag += reflect.StructTag(fmt.Sprintf(` aliases:%q`, alias))
		}
		if s.Placeholder == "" {
			field.Type = reflect.TypeFor[bool]()
		}
		fields, declared = append(fields, field), append(declared, s)
	}
	return Settings{kong.Plugins{reflect.New(reflect.StructOf(fields)).Interface()}, declared}
}

// Values returns the settings that the user gave.
func (s Settings) Values() map[string]string {
	values := map[string]string{}
	flags := reflect.ValueOf(s.Plugins[0]).Elem()
	for i, setting := range s.declared {
		if field := flags.Field(i); !field.IsZero() {
			values[setting.Name] = fmt.Sprint(field.Interface())
		}
	}
	return values
}

// RefuseUnused returns an error if the user gave a setting that neither the
// formats nor the conversions between consecutive ones understand.
func (s Settings) RefuseUnused(used ...*formats.Format) error {
	var understood []formats.Setting
	var names []string
	for i, f := range used {
		understood = append(understood, f.Settings...)
		if !slices.Contains(names, f.Name) {
			names = append(names, f.Name)
		}
		chain, _ := formats.Route(used[max(i-1, 0)].Kind, f.Kind)
		for _, c := range chain {
			understood = append(understood, c.Settings...)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(s.Values())) {
		if !hasSetting(understood, name) {
			return Usagef("--%s does not apply to %v; `accentkit formats` lists each format's settings", SettingFlag(name), names)
		}
	}
	return nil
}

func hasSetting(settings []formats.Setting, name string) bool {
	return slices.ContainsFunc(settings, func(s formats.Setting) bool { return s.Name == name })
}
