site_name: locbench
site_description: Exact facility-location solvers, and measured verdicts on their published complexity
site_dir: build/site
use_directory_urls: false  # so that the pages also open from disk
hooks: [benchmarks/manual.py]
watch: [README.md, locbench]
extra_css: [style.css]

theme:
  name: material
  font: false  # its fonts would come from the network
  features: [navigation.sections, navigation.footer, content.code.copy]
  palette:
    primary: blue grey

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_section_style: list
            docstring_options:
              warn_missing_types: false
              returns_multiple_items: false
            extensions: [benchmarks/manual.py:NumericDefaults]
            filters: ["!^_"]
            heading_level: 2
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false

markdown_extensions:
  - tables
  - pymdownx.superfences
  - toc:
      permalink: true

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - The five papers: papers.md
  - Choosing a solver: choosing.md
  - Tutorials:
      - tutorials/verify-a-bound.md
      - tutorials/find-a-worst-case.md
      - tutorials/place-depots.md
  - Problems:
      - problems/euclidean-center.md
      - problems/sphere-center.md
      - problems/sum-of-norms.md
      - problems/steiner-trees.md
      - problems/chebyshev-median.md
      - problems/l1-fit.md
      - problems/p-center.md
      - problems/candidate-sites.md
      - problems/ordered-median.md
      - problems/rectilinear-ordered-median.md
  - Solving:
      - answers.md
      - files.md
      - speed.md
  - Measuring:
      - claims.md
      - report.md
      - verdicts.md
      - asv.md
      - own-code.md
      - worst-case.md
  - Reference:
      - reference.md
      - Solvers: reference/solvers.md
      - Inputs: reference/inputs.md
      - Results and errors: reference/results.md
      - Measuring: reference/measuring.md
      - Commands: reference/commands.md
      - glossary.md
      - bibliography.md
      - architecture.md
      - contributing.md
