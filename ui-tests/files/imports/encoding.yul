{ import "../utf16-without-mark.yul" }
