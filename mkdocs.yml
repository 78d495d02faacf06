site_name: pyzx_zxw
site_description: The qudit ZXW-calculus for PyZX
strict: true
exclude_docs: |
  *.py
  __pycache__/
watch: [README.md, notebooks, pyzx_zxw]
hooks: [docs/tools/pages.py]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  palette: {primary: teal, accent: teal}
  features: [navigation.tabs, navigation.footer, navigation.top, content.code.copy, search.highlight, toc.follow]
extra:
  generator: false
extra_css: [tools/manual.css]

markdown_extensions:
  - tables
  - toc: {permalink: true, toc_depth: 3}
  - pymdownx.highlight: {pygments_lang_class: true}
  - pymdownx.superfences
  - pymdownx.arithmatex: {generic: true, inline_syntax: [dollar], block_syntax: [dollar]}

plugins:
  - search: {separator: '[\s\-.,:()]+'}
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [docs/tools/docstrings.py]
            preload_modules: [pyzx]
            docstring_options: {warnings: false}
            docstring_section_style: list
            filters: ["!^_"]
            inherited_members: true
            merge_init_into_class: true
            show_attribute_values: false
            show_bases: false
            show_if_no_docstring: true
            show_labels: false
            show_overloads: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - Tutorial:
      - tutorial.md
      - pyzx.md
      - Notebooks: []  # Filled from notebooks/.
  - Recipes:
      - recipes/partial_trace.md
      - recipes/postselection.md
      - recipes/projector.md
      - recipes/spectrum.md
      - recipes/sweep.md
      - recipes/formula.md
      - recipes/identity.md
      - recipes/figure.md
  - Reference:
      - Diagrams:
          - conventions.md
          - diagrams.md
          - exact.md
          - matrices.md
          - mixed.md
          - sums.md
          - variables.md
          - pictures.md
      - Circuits:
          - circuits.md
          - pipeline.md
          - synthesis.md
          - experiments.md
      - Rewriting and proofs:
          - rewriting.md
          - rules.md
          - reduction.md
          - derivations.md
          - completeness.md
          - axioms.md
          - lemmas.md
      - Computing:
          - evaluation.md
          - expectations.md
          - compile.md
          - clifford_t.md
          - precision.md
      - Files:
          - files.md
          - circuit_files.md
          - tikz.md
      - errors.md
  - API:
      - api/functions.md
      - api/graph.md
      - api/calculus.md
      - api/circuit.md
      - api/classes.md
      - api/rules.md
      - api/modules.md
  - Internals:
      - performance.md
      - algorithms.md
      - equality.md
      - architecture.md
