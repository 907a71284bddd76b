#!/bin/bash
# Runs one of MimoVae's experiments as a Slurm job array, with a shard of its cells for each task:
#
#   sbatch --array=0-7 experiment.sbatch comparison --quick --out results/comparison
#
# The arguments are those of `mimovae experiment`, and all nodes must see the output folder. Give your site's partition,
# time limit and GPUs to sbatch. MIMOVAE is the tool's path, if it is not on the PATH. To repeat some tasks of an
# array, set SHARDS to the size of the whole array.
#
#SBATCH --job-name=mimovae
#SBATCH --output=mimovae-%A_%a.log
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --cpus-per-task=1
#SBATCH --mem=4G
set -euo pipefail

if [[ -z "${SLURM_ARRAY_TASK_ID:-}" || $# -eq 0 ]]; then
  echo "Submit this as an array: sbatch --array=0-7 experiment.sbatch NAME --out FOLDER" >&2
  exit 2
fi

# An array with gaps would deal the cells into other shards than the whole array did, and leave some undone.
if [[ -z "${SHARDS:-}" ]]; then
  span=$((SLURM_ARRAY_TASK_MAX - SLURM_ARRAY_TASK_MIN + 1))
  if ((SLURM_ARRAY_TASK_MIN > 1 || span != SLURM_ARRAY_TASK_COUNT)); then
    echo "The tasks must count from 0 or 1 without gaps. To run only some shards, set SHARDS to the number of all." >&2
    exit 2
  fi
fi

shard="$SLURM_ARRAY_TASK_ID/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}"
threads="${SLURM_CPUS_PER_TASK:-1}"
echo "Shard $shard starts on $(hostname), after ${SLURM_RESTART_COUNT:-0} restart(s)."

# With exec, Slurm's SIGTERM reaches the tool, which then writes its checkpoint.
export OMP_NUM_THREADS="$threads"
exec "${MIMOVAE:-mimovae}" experiment "$@" --shard "$shard" --threads "$threads"
