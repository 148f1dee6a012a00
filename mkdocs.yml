site_name: orbsieve
site_description: Find every close approach among all objects in Earth orbit.
site_dir: build/site
exclude_docs: "*.py"

theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from a CDN

nav:
  - index.md
  - Tasks:
      - guide.md
      - python.md
      - download.md
      - inputs.md
      - records.md
      - ephemerides.md
      - starlink.md
      - risk.md
      - uncertainty.md
      - tracking.md
      - avoidance.md
      - filter.md
      - distributed.md
  - Evidence:
      - method.md
      - validation.md
      - performance.md
      - data.md
  - Reference:
      - reference.md
      - changelog.md
      - architecture.md
      - contributing.md

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.snippets:
      check_paths: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            extensions: [docs/docstrings.py]
            filters: ["!^_"]
            members_order: alphabetical
            separate_signature: true
            show_root_toc_entry: false
            show_source: false
            summary: {classes: true, functions: true}
