namespace Qpt.GateModels;

/// <summary>How every gate model loses probability: into a last Kraus operator, which no detector sees.</summary>
/// <remarks>It is normalised together with the others, so that no input can survive more than wholly.</remarks>
internal static class HiddenOperator
{
    /// <summary>The factor with zeros in its last column.</summary>
    public static Term Drop(Formula formula, Term factor, int columns)
    {
        double[] mask = [.. Enumerable.Range(0, factor.Length).Select(entry => (entry + 1) % columns == 0 ? 0.0 : 1)];
        return formula.Times(factor, formula.Constant(mask));
    }
}
