# `make docs` builds this into build/site. The site loads nothing from the network.
site_name: flowbatch
site_description: Flow shop batch scheduling with learning, forgetting and deterioration
site_dir: build/site
use_directory_urls: false  # so that it opens from the disk, with no server
strict: true

nav:
  - Home: index.md
  - Tutorials:
      - For a researcher: tutorial-research.md
      - For a planner: tutorial-planning.md
  - Planning:
      - planning.md
      - fitting.md
      - files.md
  - Research:
      - model.md
      - editing.md
      - solvers.md
      - export.md
      - sweeps.md
      - latex.md
  - Python:
      - python.md
      - api.md
  - Proof and methods:
      - paper.md
      - search.md
      - bound.md
      - performance.md
  - Contributing: CONTRIBUTING.md

exclude_docs: "*.py"
not_in_nav: /source/

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]
extra_css: [site/extra.css]

hooks: [docs/site/hooks.py]

markdown_extensions:
  - tables
  - toc: {permalink: true, toc_depth: 3}
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [build/types]  # the folders, linked under the name flowbatch
          options:
            heading_level: 2
            members_order: __all__
            merge_init_into_class: true
            docstring_section_style: list
            show_bases: false
            show_labels: false
            show_root_heading: true
            show_source: false
            separate_signature: true
            show_signature_annotations: true
            filters: public
            # tests/test_docs.py checks the arguments, those of pydantic's classes too
            docstring_options: {warn_unknown_params: false, warn_missing_types: false}
