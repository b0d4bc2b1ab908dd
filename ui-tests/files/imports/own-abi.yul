abi { }
{ }
