using Qpt.Forward;
using Qpt.GateModels;
using Qpt.Likelihoods;

namespace Qpt.Estimators.Joint;

/// <summary>Looks for a better gate among those that the longest circuits cannot tell from a search's end.</summary>
/// <remarks>
/// A phase may have slipped by one whole turn in those circuits, or by half a turn in each gate. The search has then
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

    /// <summary>Those that are worth a fit. Where the shorter circuits are enough, there are none.</summary>
    public static KrausPoint[] Of(FitRun run, JointPoint end)
    {
        var (problem, gate) = (run.Problem, end.Gate.Point);
        if (!problem.Design.HasRepeats || end.Leaks is not null || run.Monitor.IsStopped())
            return [];
        double[] transfer = TransferMatrix.Of(gate.Map());
        int order = problem.Design.Order;
        double slip = Math.PI / problem.Design.Longest;
        KrausPoint[] gates =
        [
            gate,
            .. from pauli in Enumerable.Range(1, order - 1)
            where Math.Abs(transfer[(pauli * order) + pauli]) > Kept
            from angle in new[] { Math.PI / 2, slip, -slip }
            select gate.Turned(pauli, angle),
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
}
