#!/usr/bin/env bash
# Run a command where $BLENDER is a real Blender, and xvfb-run and ImageMagick are at hand.
# Without $BLENDER that is a Debian 13 chroot, built once (root, 3 minutes, 1.8 GB).
set -euo pipefail

if [ -n "${BLENDER:-}" ]; then
    exec "$@"
fi
if [ "$(id -u)" != 0 ] || ! command -v apt-get >/dev/null; then
    echo "Set BLENDER to Blender 4.2.13 or later, and install xvfb and imagemagick." >&2
    exit 1
fi

root="${XDG_CACHE_HOME:-$HOME/.cache}/shellads/debian-13"
if [ ! -e "$root/ready" ]; then
    apt-get update -qq
    apt-get install -y -qq debootstrap
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
    rm -rf --one-file-system "$root"
    mkdir -p "$root"
    debootstrap --variant=minbase trixie "$root" "$mirror" >/dev/null
    chroot "$root" apt-get update -qq
    DEBIAN_FRONTEND=noninteractive chroot "$root" apt-get install -y -qq --no-install-recommends \
        blender python3-numpy xvfb xauth libgl1-mesa-dri libegl1 imagemagick >/dev/null
    touch "$root/ready"
fi

# The mounts live in a namespace of their own, and go with it.
exec unshare --mount bash -euc '
    root=$1; shift
    mkdir -p "$root/checkout"
    mount --bind "$PWD" "$root/checkout"
    mount --rbind /dev "$root/dev"
    mount -t proc proc "$root/proc"
    exec chroot "$root" env -i -C /checkout HOME=/tmp PATH=/usr/bin:/bin BLENDER=blender "$@"
' - "$root" "$@"
