# Jobs run in the Python that runs Snakemake, which must have lifetest installed (uv.lock pins it).
# This environment only supplies the shell tools that the rules call.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - coreutils
