site_name: mwegpu
strict: true
use_directory_urls: false  # so that the built site opens from the disk
theme:
  name: material
  font: false  # no request leaves the page
  features: [content.code.copy, navigation.sections]
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - tables
  - toc:
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}  # the anchors that GitHub makes
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Start: index.md
  - Guides: [guides/translator.md, guides/engineer.md, guides/researcher.md]
  - Glossaries: [glossaries.md, documents.md, workbench.md, formats.md, languages.md]
  - Models: [translation.md, scoring.md, decoders.md, alignment.md, servers.md, gpu.md]
  - More tools: [triples.md, lexicon.md]
  - Figures: [speed.md, accuracy.md, papers.md, method.md]
  - Reference: [commands.md, api.md, functions.md, architecture.md]
