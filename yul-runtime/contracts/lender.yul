abi { function fee() external view returns (uint256); }
{
    dispatch!()
    function fee() -> value { value := const!(ONLY_IN_ITS_OWN_MODULE) }
}
