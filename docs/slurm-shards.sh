#!/usr/bin/env bash
# Submits an envelope to Slurm as a job array of shards, and a merge that waits for them.
#
#   slurm-shards.sh COUNT OUTPUT INPUT [flags of fenchel envelope]
#
# fenchel must be on the PATH and the files on a shared file system. Choose the partition,
# account and time with sbatch's variables, such as SBATCH_PARTITION, and threads with CPUS.
set -euo pipefail
if [ $# -lt 3 ]; then
	echo "usage: $0 COUNT OUTPUT INPUT [flags of fenchel envelope]" >&2
	exit 2
fi
count=$1 output=$2
shift 2
parts=$(mktemp -d "$output.shards.XXXXXX")

array=$(sbatch --parsable --job-name=fenchel-shard --array="1-$count" --cpus-per-task="${CPUS:-1}" \
	--output="$parts/%a.log" /dev/stdin "$count" "$parts" "$@" <<'JOB'
#!/usr/bin/env bash
k=$SLURM_ARRAY_TASK_ID
exec fenchel envelope "${@:3}" --threads "$SLURM_CPUS_PER_TASK" --shard "$k/$1" -o "$2/$k.npy"
JOB
)

# The shards and their logs stay behind if anything fails.
sbatch --job-name=fenchel-merge --dependency="afterok:${array%%;*}" --kill-on-invalid-dep=yes \
	--output="$output.log" /dev/stdin "$parts" "$output" <<'JOB'
#!/usr/bin/env bash
fenchel merge "$1"/*.npy -o "$2" && rm -r "$1"
JOB
