namespace Qpt.GateModels;

/// <summary>
/// Inverse powers of the mean preparation and the mean outcome, which even out the curvature in a Kraus operator.
/// </summary>
/// <remarks>
/// H, V, D and R favour one direction 2.1 to 1 on each qubit: a condition number of 370 for a four-qubit gate.
/// </remarks>
internal sealed class Whitening(Workspace workspace, Design design)
{
    /// <summary>Lopsided settings are whitened only this far, so that unmeasured directions stay bounded.</summary>
    private const double LongestMean = 0.6;

    /// <summary>
    /// The means are raised to minus this. One would whiten the rows exactly, but the ℓ1 term is already round, and
    /// this takes the fewest iterations.
    /// </summary>
    private const double Power = 0.74;

    // A Kronecker product multiplies by the transposes, so it is those that lie in memory row by row.
    public DeviceMatrix Input { get; } =
        workspace
            .Complex(
                InversePower(design.Preparations, design.Starts.Zip(design.Starts.Skip(1), (start, end) => end - start))
            )
            .Transposed;

    public DeviceMatrix Output { get; } =
        workspace
            .Complex(InversePower(design.Outcomes, Counts(design.OutcomeOfRow, design.Outcomes.Length)).Transpose())
            .Transposed;

    private static int[] Counts(int[] indices, int length)
    {
        var counts = new int[length];
        foreach (int index in indices)
            counts[index]++;
        return counts;
    }

    private static HostMatrix InversePower(Setting[] settings, IEnumerable<int> uses)
    {
        int qubits = settings[0].Qubits;
        if (settings.Any(setting => setting.Sites is null || setting.IsPauli))
            return HostMatrix.Identity(1 << qubits);

        var sums = new Bloch[qubits];
        foreach (var (setting, count) in settings.Zip(uses))
        {
            foreach (var (qubit, site) in setting.Sites!.Index())
                sums[qubit] = new Bloch(
                    sums[qubit].I + (count * site.I),
                    sums[qubit].X + (count * site.X),
                    sums[qubit].Y + (count * site.Y),
                    sums[qubit].Z + (count * site.Z)
                );
        }

        return sums.Aggregate(HostMatrix.Identity(1), (product, sum) =>
        {
            var mean = sum.Contract(1 / Math.Max(sum.I, sum.Length / LongestMean));
            var matrix = Gates.Square(
                1 + mean.Z,
                new Complex(mean.X, -mean.Y),
                new Complex(mean.X, mean.Y),
                1 - mean.Z
            );
            return product.Kronecker(matrix.Function(value => Math.Pow(value, -Power)));
        });
    }
}
