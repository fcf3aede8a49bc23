#!/usr/bin/env bash
# Runs a command beside a one-node Slurm. Start it under `unshare -n -u -m`: only loopback exists there.
set -euo pipefail
state=$(mktemp -d)
chmod 755 "$state"
ip link set lo up
# With 127.0.0.1 alone, the resolver takes IPv4 to be unconfigured.
ip address add 127.0.0.2/8 dev lo
hostname localhost
mkdir "$state/etc" "$state/spool"
cat > "$state/etc/slurm.conf" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$state/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
StateSaveLocation=$state/spool
SlurmdSpoolDir=$state/spool
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=all Nodes=localhost Default=YES State=UP
CONF
# The executor plugin clears SLURM_CONF, so the file must be in its usual place.
mount --bind "$state/etc" /etc/slurm
(umask 077 && head -c 1024 /dev/urandom > "$state/munge.key")
trap 'kill $(jobs -p); wait; rm -rf "$state"' EXIT
munged --foreground --force --socket "$state/munge.socket" --key-file "$state/munge.key" \
  --pid-file "$state/munge.pid" --seed-file "$state/munge.seed" 2> "$state/munge.log" &
sleep 1
slurmctld -D 2> "$state/slurmctld.log" &
slurmd -D 2> "$state/slurmd.log" &
if ! timeout 30 bash -c 'until sinfo --noheader --format %T | grep -qx idle; do sleep 1; done'; then
  tail "$state"/*.log >&2
  exit 1
fi
"$@"
