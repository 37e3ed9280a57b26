site_name: railslack
site_description: Tells railway planners how stable a plan is before it runs.
site_dir: build/site
use_directory_urls: false  # so that the pages also open from a folder
exclude_docs: scripts/
hooks: [docs/scripts/site.py]

theme:
  name: material
  font: false  # nothing is loaded from outside
  icon: {logo: material/train}
  palette: {primary: blue grey, accent: blue}
  features: [navigation.tabs, navigation.sections, navigation.footer, content.code.copy]
extra: {generator: false}
extra_css: [site.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - tables
  - toc: {permalink: true, toc_depth: 3}
  - pymdownx.highlight: {pygments_lang_class: true}
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: ["docs/scripts/site.py:Docstrings"]
            docstring_section_style: list
            docstring_options:
              returns_multiple_items: false
              returns_named_value: false
              warn_missing_types: false
              warn_unknown_params: false  # one entry may explain two arguments
            filters: ["!^_", "!^model_config$"]
            heading_level: 3
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            signature_crossrefs: true
            line_length: 88

nav:
  - Start: index.md
  - Learning:
      - From my workbooks to a better crew plan: tutorials/crew-plan.md
      - A weekend closure: tutorials/weekend-closure.md
      - Embedding in a rostering tool: tutorials/rostering-tool.md
  - How-to:
      - Plan:
          - Work in the browser: page.md
          - Read your workbooks: workbooks.md
          - Check, forecast and compare: crew-plans.md
          - Keep working-time rules: working-time.md
          - Improve a crew plan: improve.md
          - Improve the times: retime.md
          - Place standbys: standby.md
          - Plan for works: works.md
          - Rate a periodic timetable: stability.md
          - Find and mark tracks: tracks.md
          - Rate capacity: capacity.md
          - Learn delays from records: learning.md
          - Test a fitted model: backtest.md
          - Write reports and tables: reports.md
      - Program:
          - Try and price changes: embedding.md
          - Run batches: batches.md
          - Call it over HTTP: service.md
  - Method:
      - The model: model.md
      - Dispatching: dispatching.md
      - Passengers: passengers.md
      - Track inference: track-inference.md
      - Validation: validation.md
      - Speed: speed.md
      - Architecture: architecture.md
  - Reference:
      - Files:
          - Formats: formats.md
          - Tables: tables.md
          - Own XML: own-xml.md
          - railML: railml.md
          - GTFS: gtfs.md
          - NeTEx: netex.md
          - LinTim and Netzgrafik: periodic-formats.md
          - Delay files: delays.md
      - Python:
          - Library: library.md
          - Functions and classes: api.md
          - Result types: results.md
      - Words:
          - Diagnostics: diagnostics.md
          - Glossary: glossary.md
      - New in 0.2.0: release.md
