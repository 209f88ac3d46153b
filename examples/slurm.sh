#!/bin/bash
# Run a suite on the nodes of a SLURM job: sbatch slurm.sh SUITE [OPTIONS OF draybench bench]
#SBATCH --nodes=4 --ntasks-per-node=1 --cpus-per-task=16 --exclusive --time=12:00:00
set -euo pipefail

# Only you can read this folder. The nodes must share it, as they do the job's own folder.
secrets=$(mktemp -d "$PWD/.cluster.XXXXXX")
clean_up() {
  rm -rf "$secrets"
  for job in $(jobs -p | tac); do { kill "$job" && wait "$job"; } || true; done  # Workers first.
}
trap clean_up EXIT

# One certificate, made for this job, is both the authority and everyone's proof of identity.
openssl req -x509 -newkey rsa:2048 -nodes -days 30 -subj /CN=draybench \
  -keyout "$secrets/key.pem" -out "$secrets/cert.pem" -batch
export DASK_DISTRIBUTED__COMM__REQUIRE_ENCRYPTION=True
export DASK_DISTRIBUTED__COMM__TLS__CA_FILE="$secrets/cert.pem"
for role in SCHEDULER WORKER CLIENT; do
  export "DASK_DISTRIBUTED__COMM__TLS__${role}__CERT=$secrets/cert.pem"
  export "DASK_DISTRIBUTED__COMM__TLS__${role}__KEY=$secrets/key.pem"
done

# Dask's status pages ask for no certificate, so they are kept off the network.
options=(--protocol tls --no-dashboard --dashboard-address 127.0.0.1:0)
options+=(--scheduler-file "$secrets/scheduler.json")
dask scheduler "${options[@]}" --host "$(hostname)" --port 0 &
until address=$(grep -so 'tls://[^"]*"' "$secrets/scheduler.json" | head -1 | tr -d '"'); do
  kill -0 $!  # Ends the job if the scheduler could not start.
  sleep 0.2
done
srun --cpus-per-task="$SLURM_CPUS_PER_TASK" sh -c 'exec dask worker --host "$(hostname)" "$@"' sh \
  "${options[@]}" --nworkers 1 --nthreads "$SLURM_CPUS_PER_TASK" --death-timeout 60 &

draybench bench "$@" --scheduler "$address"
