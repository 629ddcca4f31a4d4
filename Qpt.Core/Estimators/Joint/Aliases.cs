using Qpt.Forward;
using Qpt.GateModels;
using Qpt.Likelihoods;

namespace Qpt.Estimators.Joint;

/// <summary>Looks for a better gate among those that the longest circuits cannot tell from a search's end.</summary>
/// <remarks>
/// A phase may have slipped by whole turns in those circuits, or by half a turn in each gate. The search has then
/// written off the few shorter circuits that show it, and no descent leads back.
/// </remarks>
internal static class Aliases
{
    /// <summary>A Pauli string that the gate keeps this well, up to its sign, builds up with the repeats.</summary>
    private const double Kept = 0.9;

    /// <summary>
    /// The apparatus has bent to suit the end, so an alias may lose this much, about three circuits, and win once it
    /// is fitted itself.
    /// </summary>
    private const double Promising = 100;

    private const int MostTried = 2;
    private const int MostTurns = 16;

    /// <summary>Those that are worth a fit. Where the shorter circuits are enough, there are none.</summary>
    public static KrausPoint[] Of(FitRun run, JointPoint end)
    {
        var (problem, gate) = (run.Problem, end.Gate.Point);
        if (!problem.Design.HasRepeats || end.Leaks is not null || run.Monitor.IsStopped())
            return [];
        var leading = new ChoiFactor(gate.Inputs, gate.Columns).Kraus()[0];
        int longest = problem.Design.Longest;
        double[] angles =
        [
            Math.PI / 2,
            .. from turns in Enumerable.Range(1, Math.Min(MostTurns, (longest - 1) / 2))
            from sign in new[] { 1, -1 }
            select sign * turns * Math.PI / longest,
        ];
        KrausPoint[] gates =
        [
            gate,
            .. from generator in KeptPaulis(gate.Map()).Concat(Reflections(leading))
            from angle in angles
            select gate.Turned(generator, angle),
        ];

        using var workspace = new Workspace(run.Device.Device);
        var likelihood = new RowLikelihood(workspace, problem.Frequencies);
        var means = workspace.Vector(problem.Design.Count);
        double Loss(double[] rows)
        {
            workspace.Device.Write(rows, means);
            return likelihood.Summarize(means, end.Gate.Noise).Loss;
        }

        var cases = gates.Select(each => (TransferMatrix.Of(each.Map()), end.Apparatus?.Point ?? []));
        double[] losses = [.. ForwardModel.Repeat(problem.Design, cases, end.Apparatus).Select(Loss)];
        var close = Enumerable.Range(1, gates.Length - 1).Where(alias => losses[alias] < losses[0] + Promising);
        return [.. close.OrderBy(alias => losses[alias]).Take(MostTried).Select(alias => gates[alias])];
    }

    /// <summary>Each of these moves half of the gate's eigenphases against the others.</summary>
    private static IEnumerable<HostMatrix> KeptPaulis(ChoiFactor gate)
    {
        double[] transfer = TransferMatrix.Of(gate);
        return Enumerable
            .Range(1, gate.Order - 1)
            .Where(pauli => Math.Abs(transfer[(pauli * gate.Order) + pauli]) > Kept)
            .Select(pauli => Pauli.Of(pauli).Matrix(gate.Outputs));
    }

    /// <summary>Each of these moves one eigenphase of a nearly unitary operator.</summary>
    private static IEnumerable<HostMatrix> Reflections(HostMatrix gate)
    {
        // Its Hermitian part has the same eigenvectors. The odd phase keeps conjugate eigenvalues apart there.
        var odd = Complex.FromPolarCoordinates(1, 1);
        var (_, vectors) = HostMatrix.Create(gate.Rows, gate.Rows, (a, b) => odd * gate[a, b]).HermitianPart().Eigen();
        return Enumerable
            .Range(0, gate.Rows)
            .Select(k => HostMatrix.Identity(gate.Rows) - (2 * vectors.ColumnRange(k, 1).Outer()));
    }
}
