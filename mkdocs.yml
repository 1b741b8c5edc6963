site_name: cocalf
site_dir: build/site
use_directory_urls: false  # so that the site opens from the disk too
theme:
  name: readthedocs
  highlightjs: false  # it would be loaded from the network
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Start:
      - index.md
      - install.md
      - example.md
      - binding-energy.md
      - other-solvers.md
      - cocal.md
  - Use:
      - guide.md
      - equations-of-state.md
      - black-holes.md
      - evolving.md
      - eccentricity.md
      - sweeps.md
      - reader.md
  - Reference:
      - conventions.md
      - python.md
      - errors.md
      - file-formats.md
  - Background:
      - method.md
      - accuracy.md
      - performance.md
      - paper.md
      - code.md
