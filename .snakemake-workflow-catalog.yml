usage:
  mandatory-flags:
    desc: Install the lifetest package beside Snakemake first, as the README shows.
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: true
