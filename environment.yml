# conda env create -f environment.yml && conda activate mirp-linopy
# conda gives Python; pip gives the package, at the tested versions of all that it needs.
name: mirp-linopy
channels: [conda-forge, nodefaults]
dependencies:
  - python>=3.11
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[test]
