# For conda and Binder. The packages and their bounds come from pyproject.toml, through pip.
name: exact-thd
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - jupyterlab>=4.2
  - pip
  - pip:
      - --editable .[book]
