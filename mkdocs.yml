site_name: sixport
site_description: An open six-port network analyser
site_dir: build/site
use_directory_urls: false # so that the pages open from a folder, with no server
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/hardware_files.py]

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]
  palette:
    - { media: "(prefers-color-scheme: light)", scheme: default, primary: blue grey }
    - { media: "(prefers-color-scheme: dark)", scheme: slate, primary: blue grey }

markdown_extensions:
  - tables
  - pymdownx.superfences
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [host, sim]
          options:
            docstring_options: { warn_missing_types: false }
            inherited_members: true
            filters: ["!^_"]
            show_source: false
            show_bases: false
            merge_init_into_class: true

nav:
  - index.md
  - Tutorials:
      - getting-started.md
      - tune-an-antenna.md
      - find-a-cable-fault.md
      - your-own-six-port.md
      - lab-exercise.md
  - How to measure:
      - browser.md
      - calibrating.md
      - drift.md
      - terminal.md
      - two-ports.md
      - classic-calibrations.md
      - dual-six-port.md
      - materials.md
      - workflows.md
      - remote-control.md
  - How to build and design:
      - shopping-list.md
      - build-guide.md
      - weekend-build.md
      - filter-board.md
      - board.md
      - design.md
      - design-sampled-line.md
  - Reference:
      - glossary.md
      - commands.md
      - analysis.md
      - file-formats.md
      - stored-files.md
      - protocol.md
      - simulator.md
      - theory.md
      - error-budgets.md
      - performance.md
      - hardware-budget.md
      - hardware/README.md
      - code-map.md
  - Python:
      - python-api.md
      - api/sixport.md
      - api/reflectometer.md
      - api/analysis.md
      - api/network.md
      - api/materials.md
      - api/design.md
      - api/instrument.md
      - api/workflows.md
      - api/simulator.md
