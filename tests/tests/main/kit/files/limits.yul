function atMost(amount, limit) {
    debug!("limit", limit)
    if gt(amount, limit) { revert!(TooMuch(amount)) }
}
