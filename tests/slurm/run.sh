#!/usr/bin/env bash
# Optional: run the whole workflow through a real one-node Slurm on loopback, and compare the tables with
# the committed ones. Run it as root after `make install`, with Debian's slurm-wlm and munge installed.
# Everything that it starts is private to a scratch folder, and is stopped at the end.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
chmod 755 "$scratch"
trap 'kill $(jobs -p) 2>/dev/null; wait; rm -rf "$scratch"' EXIT
mkdir "$scratch"/{state,spool}
node=$(hostname -s)

mungekey --create --keyfile "$scratch/munge.key"
munged --foreground --force --key-file "$scratch/munge.key" --socket "$scratch/munge.socket" \
    --pid-file "$scratch/munge.pid" --seed-file "$scratch/munge.seed" 2>"$scratch/munge.log" &

export SLURM_CONF=$scratch/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=bccm
SlurmctldHost=$node(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
SlurmUser=root
AuthInfo=socket=$scratch/munge.socket
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
MinJobAge=3600
ReturnToService=2
NodeName=$node NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=16000
PartitionName=local Nodes=$node Default=YES MaxTime=INFINITE State=UP
CONF
sleep 1
slurmctld -D >"$scratch/slurmctld.log" 2>&1 &
slurmd -D >"$scratch/slurmd.log" 2>&1 &
for _ in $(seq 30); do
    [ "$(sinfo --noheader --format %t 2>/dev/null)" = idle ] && break
    sleep 1
done
[ "$(sinfo --noheader --format %t)" = idle ] || { cat "$scratch"/*.log; exit 1; }

# The executor drops SLURM_CONF from the jobs' environment, and srun must still find this cluster.
mkdir "$scratch/bin"
printf '#!/bin/sh\nSLURM_CONF=%s exec %s "$@"\n' "$SLURM_CONF" "$(command -v srun)" >"$scratch/bin/srun"
chmod +x "$scratch/bin/srun"

git clone -q "$root" "$scratch/checkout"
cd "$scratch/checkout"
rm -r results figures
# There is no accounting daemon, so the jobs are watched with squeue.
PATH=$scratch/bin:$root/.venv/bin:$PATH snakemake --profile profiles/slurm --config require_data=true \
    --slurm-status-command squeue --slurm-no-account --slurm-init-seconds-before-status-checks 2 \
    --seconds-between-status-checks 2 --quiet rules
echo "Slurm ran $(squeue --noheader --states COMPLETED | wc -l) jobs."
git diff --exit-code -- results
echo "The tables equal the committed ones."
