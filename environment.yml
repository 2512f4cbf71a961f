# conda env create -f environment.yml && conda activate mirp-linopy
# conda gives Python; pip gives the package, at the tested versions of all that it needs.
name: mirp-linopy
channels: [conda-forge]
dependencies:
  - python>=3.11,<3.14  # Some of the tested versions have no wheels for a later one.
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[test]
