#!/bin/sh
# Node.js with the sanitizer's runtime, for the layer to start: it keeps the application's LD_PRELOAD from its checker.
LD_PRELOAD=$TEST_SANITIZER_PRELOAD exec "$TEST_REAL_NODE" "$@"
