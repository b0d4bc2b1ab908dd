object "A" { code {} }
object "B" { code {} }
