// Saved in many ways. 🦀
{
	sstore(1, caller())
	/* é */ let unused
}
