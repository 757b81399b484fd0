version: v2
plugins:
  - local: [go, tool, -modfile=.ci/tools/gen/go.mod, protoc-gen-go]
    out: gen/go
    opt: [paths=source_relative]
  - local: [go, tool, -modfile=.ci/tools/gen/go.mod, protoc-gen-go-grpc]
    out: gen/go
    opt: [paths=source_relative]
  - local: [go, tool, -modfile=.ci/tools/gen/go.mod, protoc-gen-grpc-gateway]
    out: gen/go
    opt: [paths=source_relative, generate_unbound_methods=true]
  - local: [go, tool, -modfile=.ci/tools/gen/go.mod, protoc-gen-openapiv2]
    out: gen/openapi
    strategy: all
    opt:
      - generate_unbound_methods=true
      - json_names_for_fields=false
      - allow_merge=true
      - merge_file_name=leadline
  # Debian's protoc writes stubs without a version check, so they run on old and new runtimes.
  - protoc_builtin: python
    out: gen/python
  - protoc_builtin: pyi
    out: gen/python
  - local: grpc_python_plugin
    out: gen/python
clean: true
