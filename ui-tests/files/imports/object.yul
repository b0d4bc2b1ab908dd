object "Child" { code { } }
