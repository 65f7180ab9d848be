"""Translation memories, and the bilingual files of CAT tools."""
