#!/bin/sh
# Usage: hosts.sh XFAS PYTHON
# Runs one flow on two test hosts, which are network namespaces joined by a veth pair, over TCP; and compares it with
# the same flow on one rank. It needs root, iproute2 and Open MPI.
set -eu
xfas=$1 python=$2 work=$(mktemp -d) prefix=xfas$$-
trap 'ip netns del "${prefix}10.213.0.1"; ip netns del "${prefix}10.213.0.2"; rm -rf "$work"' EXIT
cd "$work"

ip netns add "${prefix}10.213.0.1"
ip netns add "${prefix}10.213.0.2"
ip link add wire netns "${prefix}10.213.0.1" type veth peer name wire netns "${prefix}10.213.0.2"
for address in 10.213.0.1 10.213.0.2; do
    ip -n "$prefix$address" address add "$address/24" dev wire
    ip -n "$prefix$address" link set wire up
    ip -n "$prefix$address" link set lo up
done

# In place of ssh. Each host has a name of its own, so that MPI takes it for another machine.
cat >login <<END
#!/bin/sh
host=\$1
shift
exec ip netns exec "$prefix\$host" unshare --uts sh -c "hostname host\${host##*.}; \$*"
END
chmod +x login

flow="run taylor-green grid.cells=64x64x64 time.steps=12"
# shellcheck disable=SC2086 # one word per argument
"$xfas" $flow -o alone
./login 10.213.0.1 mpirun --allow-run-as-root --timeout 300 --bind-to none --host 10.213.0.1:2,10.213.0.2:2 -n 4 \
    --mca plm_rsh_agent "$work/login" --mca pml ob1 --mca btl self,tcp --mca btl_tcp_if_include wire \
    --mca oob_tcp_if_include wire --mca mpi_yield_when_idle 1 "$xfas" "$flow" -o shared
crossed=$(ip netns exec "${prefix}10.213.0.2" cat /sys/class/net/wire/statistics/tx_bytes)

"$python" - "$crossed" <<'END'
import json, sys
import numpy as np
summary, crossed = json.load(open("shared/summary.json")), int(sys.argv[1])
distance = max(np.abs(np.load(f"shared/{name}.npy") - np.load(f"alone/{name}.npy")).max() for name in "uvwp")
print(f"{summary['ranks']} ranks; {crossed / 1e6:.0f} MB left the second host; the fields differ by {distance:.1e}")
assert summary["ranks"] == 4 and crossed > summary["message_bytes"] / 2 and distance < 1e-10
END
