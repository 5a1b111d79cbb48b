{
  "targets": [
    {
      "target_name": "pcp_dmstats",
      "sources": ["<!@(find native -name '*.cc')"],
      "include_dirs": ["native", "<!(node -p \"require('node-addon-api').include_dir\")"],
      "defines": ["NAPI_VERSION=8", "NAPI_CPP_EXCEPTIONS", "NODE_ADDON_API_CPP_EXCEPTIONS_ALL"],
      "cflags!": ["-fno-exceptions", "-Wno-unused-parameter"],
      "cflags_cc!": ["-fno-exceptions"],
      "cflags_cc": ["-fexceptions", "-fvisibility=hidden", "-Wall", "-Wextra"],
      # With "now", a library that lacks a function fails the loading, and not a later fetch.
      "ldflags": ["-Wl,-z,nodelete,-z,now"],
      "libraries": ["-ldevmapper", "-lpcp_pmda", "-lpcp"]
    }
  ]
}
