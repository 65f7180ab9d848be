"""The stated limits on input. docs/formats.md lists them."""

SENTENCE_TOKENS = 1500  # a pair with a longer side is skipped and counted
DOCUMENT_TOKENS = 30_000  # the same for comparable documents
EXPRESSION_TOKENS = 100  # a longer expression gets a rank-0 row
LINE_BYTES = 16 * 2**20  # of a line, a cell or an XML unit
CATALOGUE_BYTES = 64 * 2**20  # of a file that is held whole: messages by key, subtitles, .mo
XML_DEPTH = 200  # and that of JSON and YAML
XML_ENTITY_BYTES = 1024
UNPACKED_FREE = 128 * 2**20  # bytes that any packed file may unpack to
UNPACKED_RATIO = 100  # beyond those, this many times its packed size
ARCHIVE_DEPTH = 3  # zips within zips
DISCOVERED_WORDS = 8  # of an expression that `discover` finds: the depth to which the index is sorted
TERM_CANDIDATES = 300_000  # of a text; beyond those, the least likely are left out
GAP_WORDS = 8  # that `...` stands for, unless --max-gap says otherwise
