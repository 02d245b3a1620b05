#!/usr/bin/env bash
# Use the installed zip in every way that people do. With arguments, run only those scenarios.
source tests/gui/install.sh

if [ $# = 0 ]; then
    blender -c shellads analyze tests/data/g_a.obj --json | grep '"tensor": \[\[0.3312' >/dev/null
    if blender -c shellads analyze missing.obj; then exit 1; fi
    rm -rf "$out/sweep"
    blender -c shellads sweep --families p d --edge-length 0.2 --out "$out/sweep" | grep "2 done"
    blender --background --python-exit-code 1 --python examples/optimize_file.py -- \
        tests/data/p_a.obj "$out/p_a.obj"
    test -s "$out/p_a.obj"
fi
in_window tests/gui/scenarios.py "$@"
cat "$out/passed"
