# The recipes that are supplied to a project that requires them. `names` are the programs and files of each, and
# other names of its package. `signs` are patterns for the output of a step that failed for want of it.
nasm: { names: [ndisasm], signs: [No CMAKE_ASM_NASM_COMPILER could be found] }
yasm: {}
bison: { names: [yacc] }
flex:
  names: [lex, flex++, FlexLexer.h]
  # Autoconf puts `:` in place of a missing program, so the scanner is never written.
  signs: ['ylwrap \S+\.l\w* .* -- :', '^ +LEX +(\S+)$[^]*(?:[Nn]o such file.*\1|\1: No such file)']
gperf: {}
m4: {}
gettext:
  names: [msgfmt, gmsgfmt, msgmerge, xgettext, msgcat, msginit, msgconv, msgattrib, msgfilter, msgen, msguniq, envsubst]
  signs: ['cannot stat .(?:\S*/)?t-\S+\.gmo']
libtool: { names: [libtool-bin] }
protoc: {}
# These are made from Debian's packages as they are.
tool-bc: { names: [bc] }
tool-gawk: { names: [gawk] }
tool-graphicsmagick-imagemagick-compat: { names: [convert] }
tool-help2man: { names: [help2man] }
tool-hwdata: { names: [hwdata] }
tool-ragel: { names: [ragel] }
tool-re2c: { names: [re2c] }
tool-xxd: { names: [xxd] }
