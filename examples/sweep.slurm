#!/bin/bash
#SBATCH --job-name=qpt-sweep
#SBATCH --cpus-per-task=1
# Submit it as an array, and then once more without one, to gather the shards:
#   job=$(sbatch --parsable --array=0-7 sweep.slurm)
#   sbatch --dependency=afterany:$job sweep.slurm
shard=${SLURM_ARRAY_TASK_ID:+--shard $SLURM_ARRAY_TASK_ID/8}
exec qpt sweep --gate toffoli --damping 0.01 --configurations 256,384,512 --runs 40 --out sweep.csv \
  --threads "$SLURM_CPUS_PER_TASK" $shard
