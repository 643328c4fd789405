# snakemake --profile profiles/slurm
# Snakemake adds profiles/default to this. docs/reference/cluster.md explains the settings.
executor: slurm

# The most jobs in the queue at once.
jobs: 100
# Cores of the submitting machine for the light rules, which are not worth a submission.
local-cores: 2
# Each attempt doubles a job's memory and runtime.
retries: 2
# Seconds to wait for a shared file system to show a finished job's output.
latency-wait: 60
# A failed job need not stop those that do not depend on it.
keep-going: true

# Set your account and partition here, if the cluster has no defaults.
# default-resources:
#   slurm_account: my-project
#   slurm_partition: short

# Where Slurm keeps no accounting, sacct never sees a job end. Ask the queue instead.
# slurm-status-command: squeue
