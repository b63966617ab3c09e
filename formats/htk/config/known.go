package config

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/internal/spelling"
)

// module lists the settings that one of HTK's modules or tools reads, by what
// becomes of them here. Every module also has TRACE.
type module struct {
	// done are read by the code that stands in for the module. It may refuse some values.
	done string
	// inert cannot change a result: they tune what is refused or absent here, or have no effect in HTK.
	inert string
	// refused are an error wherever the module's settings are read, unless they have the value after "=".
	refused string
}

// known is every setting of HTK 3.4.1, and our own RESAMPLE.
var known = map[string]module{
	"HSHELL": {
		done: `NONUMESCAPES EXTENDFILENAMES NATURALREADORDER NATURALWRITEORDER HWAVEFILTER HWAVEOFILTER HPARMFILTER HPARMOFILTER
			HMMDEFFILTER HMMDEFOFILTER HMMLISTFILTER HMMLISTOFILTER HNETFILTER HNETOFILTER HLANGMODFILTER HLANGMODOFILTER HDICTFILTER`,
		inert: `ABORTONERR MAXTRYOPEN HLABELFILTER HLABELOFILTER HDICTOFILTER
			LGRAMFILTER LGRAMOFILTER LWMAPFILTER LWMAPOFILTER LCMAPFILTER LCMAPOFILTER LMTEXTFILTER`,
	},
	"HWAVE": {
		done:  `SOURCEFORMAT SOURCERATE TARGETFORMAT TARGETRATE HEADERSIZE BYTEORDER STEREOMODE NATURALREADORDER NATURALWRITEORDER RESAMPLE`,
		inert: `NSAMPLES`,
	},
	"HPARM": {
		done: `SOURCEKIND SOURCEFORMAT SOURCERATE TARGETKIND TARGETFORMAT TARGETRATE SAVECOMPRESSED SAVEWITHCRC NATURALWRITEORDER RESAMPLE
			ZMEANSOURCE ADDDITHER WINDOWSIZE USEHAMMING PREEMCOEF DOUBLEFFT USEPOWER NUMCHANS LOFREQ HIFREQ WARPFREQ WARPLCUTOFF WARPUCUTOFF
			LPCORDER COMPRESSFACT CEPLIFTER NUMCEPS CEPSCALE RAWENERGY ENORMALISE ESCALE SILFLOOR DELTAWINDOW ACCWINDOW THIRDWINDOW SIMPLEDIFFS
			CMEANDIR CMEANMASK CMEANPATHMASK VARSCALEDIR VARSCALEMASK VARSCALEPATHMASK VARSCALEFN USESILDET`,
		inert: `SELFCALSILDET SPEECHTHRESH SILDISCARD SILENERGY SPCSEQCOUNT SPCGLCHCOUNT SILGLCHCOUNT SILSEQCOUNT SILMARGIN MEASURESIL
			OUTSILWARN AUDIOSIG VQTABLE SIDEXFORMEXT FOURTHWINDOW`,
		refused: `V1COMPAT=F HIGHDIFF=F FORCEPKIND=F USEOLDXFORMCVN=F MATTRANFN= MATTRAN= SIDEXFORMMASK=`,
	},
	"HLABEL": {
		done:    `TRANSALT TRANSLEV STRIPTRIPHONES LABELSQUOTE SOURCELABEL TARGETLABEL`,
		inert:   `SOURCERATE`,
		refused: `V1COMPAT=F HTKLABELTIMESCALE=1`,
	},
	"HMODEL": {
		done:  `SAVEBINARY KEEPDISTINCT ALLOWOTHERHMMS`,
		inert: `CHKHMMDEFS PDE1BLOCKEND PDE2BLOCKEND PDETHRESHOLD1 PDETHRESHOLD2`,
		refused: `DISCRETELZERO=F HMMSETKIND ORPHANMACFILE REORDERCOMPS=F
			SAVEGLOBOPTS=T SAVEINPUTXFORM=T SAVEBASECLASS=F SAVEREGTREE=F`,
	},
	"HNET": {
		done:    `ALLOWCXTEXP FORCECXTEXP ALLOWXWRDEXP FORCELEFTBI FORCERIGHTBI CFWORDBOUNDARY ADDSILPHONES MARKLOGHMM`,
		inert:   `FACTORLM REMDUPPRON STARTSUBLAT ENDSUBLAT`,
		refused: `MARKSUBLAT=F`,
	},
	"HREC": {done: `FORCEOUT`},
	"HADAPT": {
		done: `TRANSKIND USEBIAS MLLRDIAGCOV MAXXFORMITER KEEPXFORMDISTINCT SAVESPKRMODELS ADAPTKIND BASECLASS REGTREE SPLITTHRESH BLOCKSIZE
			MLLRMEANADAPTKIND MLLRMEANBASECLASS MLLRMEANREGTREE MLLRMEANSPLITTHRESH MLLRMEANBLOCKSIZE
			MLLRCOVADAPTKIND MLLRCOVBASECLASS MLLRCOVREGTREE MLLRCOVSPLITTHRESH MLLRCOVBLOCKSIZE
			CMLLRADAPTKIND CMLLRBASECLASS CMLLRREGTREE CMLLRSPLITTHRESH CMLLRBLOCKSIZE`,
		inert: `MAXSEMITIEDITER SEMITIEDMACRO SEMITIED2INPUTXFORM SEMITIEDFLOOR SEMITIEDVFLOOR SAVESEMITIEDBINARY
			INITNUISANCEFR INITNUISANCEFRIDENT NUMNUISANCEDIM`,
		refused: `MINOCCTHRESH=0 MLLRCOV2CMLLR=F STATICSEMITIED STOREMINFO=T SWAPXFORMS=F`,
	},
	"HMAP":   {done: `MAPTAU MINEGS MINVAR MIXWEIGHTFLOOR`, inert: `MINOBS`},
	"HTRAIN": {done: `MAXCLUSTITER MINCLUSTSIZE`, inert: `BINARYACCFORMAT`, refused: `STREAMPROJECTION=F`},
	"HFB":    {refused: `HSKIPSTART=-1 HSKIPEND=-1 MINFORPROB=10 PRUNEINIT PRUNEINC PRUNELIM PDE=F ALIGNCOMPLEVEL=F`},
	"HLM":    {done: `RAWMITFORMAT`},
	"HLAT":   {inert: `COMPRESSMERGE LLFEXT MAXLLFS`, refused: `BEAMPRUNEARCS=T`},
	"HMEM":   {inert: `PROTECTSTAKS`},
	"HAUDIO": {inert: `LINEIN LINEOUT MICIN PHONESOUT SPEAKEROUT VOLUMETYPE SOURCERATE`},
	"HDICT":  {}, "HGRAF": {}, "HMATH": {}, "HSIGP": {}, "HUTIL": {}, "HVQ": {},

	"HCOPY":  {done: `SOURCEFORMAT SOURCEKIND TARGETFORMAT TARGETKIND`, inert: `NSTREAMS`, refused: `SAVEASVQ=F`},
	"HLIST":  {done: `SOURCEFORMAT SOURCERATE TARGETKIND`, inert: `AUDIOSIG`},
	"HCOMPV": {done: `UPDATEMEANS MINVARFLOOR SAVEBINARY`},
	"HREST":  {done: `SAVEBINARY`, refused: `VDEFUNCT=0`},
	"HEREST": {
		done: `ALIGNHMMLIST ALIGNMODELDIR ALIGNMODELEXT ALIGNMODELMMF INXFORMMASK PAXFORMMASK LABFILEMASK SAVEBINARY TARGETKIND
			UPDATEMODE VARFLOORPERCENTILE`,
		inert:   `BINARYACCFORMAT`,
		refused: `ALIGNXFORMDIR ALIGNXFORMEXT MATTRANFN=`,
	},
	"HHED":      {done: `TREEMERGE USELEAFSTATS APPLYVFLOOR TIEDMIXNAME MMFIDMASK`, refused: `USEMODELNAME=T`},
	"HVITE":     {done: `LABFILEMASK SAVEBINARY`, inert: `RECOUTPREFIX RECOUTSUFFIX`},
	"HLRESCORE": {done: `STARTWORD ENDWORD STARTLMWORD ENDLMWORD`, inert: `SORTLATTICE`, refused: `FIXBADLATS=F`},
	"HLSTATS":   {done: `DISCOUNT`},
	"HPARSE":    {done: `V1COMPAT`},
	"HRESULTS":  {done: `REFLEVEL TESTLEVEL STRIPCONTEXT IGNORECASE NISTSCORE PHRASELABEL PHONELABEL SPEAKERMASK MAXWORDLEN`},
	"HBUILD":    {}, "HDMAN": {}, "HINIT": {}, "HLED": {}, "HSGEN": {},

	// The rest serve only tools that have no stand-in.
	"HQUANT": {}, "HSLAB": {}, "HLVNET": {}, "HLVMODEL": {}, "LUTIL": {}, "LPMERGE": {},
	"HSMOOTH": {inert: `BINARYACCFORMAT SAVEBINARY`},
	"HMMIREST": {inert: `C CT CW DFACTOROCC E HCRIT ICRITOCC INXFORMMASK ISMOOTHTAU ISMOOTHTAUT ISMOOTHTAUW LATFILEMASK LATMASKDEN
		LATMASKNUM MEE MINOCC MINOCCTRANS MINOCCWEIGHTS MIXWEIGHTFLOOR MLE MMIPRIOR MMITAUI MPE MWE PAXFORMMASK PRIORK PRIORTAU PRIORTAUT
		PRIORTAUW SAVEBINARY STATICPRIOR UPDATEMODE USELLF VARFLOORPERCENTILE VARSMOOTH`},
	"HARC": {inert: `FRAMEDUR LMSCALE WDPEN`},
	"HFBLAT": {inert: `CALCASERROR EXACTCORRECTNESS INSCORRECTNESS LANGPROBSCALE LATPROBSCALE MEECONTEXT MINFORPROB MWE NOSILENCE
		PHNINSPEN PHONEMEE PROBSCALE QUINPHONE USECONTEXT`},
	"HEXACTMPE": {inert: `EXACTCORRPRUNE INSCORRECTNESS LATPROBSCALE MWE PHNINSPEN PHONEBEAM PHONEMEE QUINPHONE SUBCORRECTNESS`},
	"HDECODE":   {inert: `USEHMODEL STARTWORD ENDWORD FASTLMLABEAM LATFILEMASK LATPRUNEAPS LATPRUNEBEAM BESTALIGNMLF`},
	"HLVREC":    {inert: `MAXLMLA BUILDLATSENTEND FORCELATOUT GCFREQ DYNBEAMINC MAXLNBEAMFLR MERGETOKONLY USEOLDPRUNE PDE`},
	"HLVLM":     {inert: `RAWMITFORMAT`},
	"LMODEL":    {inert: `RAWMITFORMAT USEINTID`},
	"LWMAP":     {inert: `INWMAPRAW OUTWMAPRAW STARTWORD ENDWORD`},
	"LCMAP":     {inert: `INCMAPRAW OUTCMAPRAW UNKNOWNNAME UNKNOWNID`},
	"LPCALC":    {inert: `UNIFLOOR KRANGE DCTYPE`},
	"LGBASE":    {inert: `CHECKORDER`},
}

// readers gives the modules that read each setting.
var readers = sync.OnceValue(func() map[string][]string {
	all := map[string][]string{}
	for _, name := range slices.Sorted(maps.Keys(known)) {
		m := known[name]
		for entry := range strings.FieldsSeq("TRACE " + m.done + " " + m.inert + " " + m.refused) {
			setting, _, _ := strings.Cut(entry, "=")
			all[setting] = append(all[setting], name)
		}
	}
	return all
})

// refusals returns an error for each setting that a module reads in HTK and not here.
func (c *Config) refusals(module string) []error {
	s := &Scope{config: c, modules: []string{module, ""}}
	for entry := range strings.FieldsSeq(known[module].refused) {
		parts := strings.Split(entry, "=")
		s.Refuse(parts[0], parts[1:]...)
	}
	return s.errs
}

// Check implements [formats.Checker]. It warns of the settings that HTK would pass over in silence.
func (c *Config) Check(report func(formats.Problem)) {
	for _, s := range c.Settings {
		p := formats.Problem{Position: s.Position, Severity: formats.Warning, Code: "unknown-setting"}
		module := strings.TrimRight(s.Module, "12") // HERest -r has HPARM1 and HPARM2
		switch modules := readers()[s.Name]; {
		case modules == nil:
			p.Message = fmt.Sprintf("HTK 3.4.1 has no setting %.60s, so it has no effect", s.Name)
			p.Remedy = "the nearest is " + spelling.Nearest(s.Name, slices.Sorted(maps.Keys(readers())))
		case module == "" || slices.Contains(modules, module) || s.Name == "TRACE":
			continue
		default:
			p.Message = fmt.Sprintf("HTK has no module %.60s that reads %s", s.Module, s.Name)
			p.Remedy = fmt.Sprintf("write %s: %s", spelling.Nearest(module, modules), s.Name)
		}
		report(p)
	}
}

// warnOfToolSettings names the settings for work that our own commands do by their flags.
func (c *Config) warnOfToolSettings(opts formats.Options) {
	for _, s := range c.Settings {
		if s.Name == "LABFILEMASK" || slices.ContainsFunc([]string{"HADAPT", "HMAP", "HLABEL"}, func(module string) bool {
			return slices.Contains(strings.Fields(known[module].done), s.Name)
		}) {
			opts.Warnf(s.Position, "tool-setting", "%s applies to HTK's tools only, and has no effect here", s.Name)
		}
	}
}
