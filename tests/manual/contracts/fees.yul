// A library: the fee of a trade, in hundredths of a percent.
import "std/math" as math

pub const FEE := 30
const WHOLE := 10000

function afterFee(amount) -> rest {
    rest := math.mulDiv(amount, sub(WHOLE, FEE), WHOLE)
}
