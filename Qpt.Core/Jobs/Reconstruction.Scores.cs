using Qpt.Data;
using Qpt.Diagnostics;
using Qpt.Estimators;
using Qpt.Forward;
using Qpt.Likelihoods;
using Qpt.Numerics;
using Qpt.Quantum;
using Qpt.Results;

namespace Qpt;

/// <content>What a result says against a target. The target plays no part in the fit.</content>
public sealed partial class Reconstruction
{
    /// <summary>The figures of the file that this was loaded from.</summary>
    internal SavedFigures? Saved { get; init; }

    /// <summary>
    /// A 95% interval for the process fidelity to any target; null without <see cref="Draws"/>.
    /// </summary>
    public (double Low, double High)? FidelityInterval(Channel target)
    {
        Channel.ProcessFidelity(target);
        return Interval(target.Factor);
    }

    /// <summary>
    /// A 95% interval for the fidelity to any state; null without <see cref="Draws"/>.
    /// </summary>
    public (double Low, double High)? FidelityInterval(QuantumState target)
    {
        State.Fidelity(target);
        return Interval(target.Factor);
    }

    /// <summary>
    /// The coherent and incoherent parts of the infidelity, and the terms of the error generator with their intervals.
    /// </summary>
    /// <exception cref="InvalidInputException">The target is not unitary.</exception>
    public ErrorBudget ErrorBudget(Channel target)
    {
        double fidelity = Channel.ProcessFidelity(target);
        return SavedFor(target.Factor, fidelity)?.Budget ?? ErrorAnalysis.Of(Channel, target, Estimate.Posterior?.Best);
    }

    /// <summary>
    /// The process fidelity with lost probability counted as error; null unless the fit is lossy, or loss was
    /// diagnosed.
    /// </summary>
    public double? FidelityWithLoss(Channel target) => WithLoss(Channel.ProcessFidelity(target), target.Factor);

    /// <summary>The <see cref="Diagnoses"/>, after any that only a target can show, such as reversed qubits.</summary>
    public IReadOnlyList<Diagnosis> Diagnose(Channel target)
    {
        Channel.ProcessFidelity(target);
        return Diagnose(target.Factor);
    }

    /// <inheritdoc cref="Diagnose(Channel)"/>
    public IReadOnlyList<Diagnosis> Diagnose(QuantumState target)
    {
        State.Fidelity(target);
        return Diagnose(target.Factor);
    }

    internal (double Low, double High)? Interval(ChoiFactor target)
    {
        double fidelity = Factor.Fidelity(target);
        return Estimate.Posterior?.FidelityInterval(target, fidelity) ?? SavedFor(target, fidelity)?.Interval;
    }

    internal Score ScoreAgainst(Channel target, string name = "the target") =>
        ScoreAgainst(target.Factor, name, Channel.ProcessFidelity(target)) with
        {
            Budget = target.IsUnitary ? ErrorBudget(target) : null,
        };

    internal Score ScoreAgainst(QuantumState target, string name = "the target") =>
        ScoreAgainst(target.Factor, name, State.Fidelity(target));

    /// <summary>Each row's residual in standard deviations of a clean row.</summary>
    internal double[] StandardResiduals()
    {
        var data = new Frequencies(Data, new Design(Data.Rows));
        double[] residuals = [.. Data.Rows.Select((row, index) => row.Value - Predictions[index])];
        if (Estimate.Noise is null && !data.HasShotNoise)
        {
            double spread = RobustSpread.Deviation(residuals);
            return Array.ConvertAll(residuals, residual => residual / Math.Max(spread, 1e-12));
        }

        var noise = Estimate.Noise ?? new NoiseModel(Precision: 1, Floor: 0, Share: 0);
        double[] means = data.Design.Sort(row => (Predictions[row] / data.Unit) + data.Shift);
        double[] deviations = data.Design.Unsort([
            .. means.Select((mean, row) => data.Unit * Math.Sqrt(noise.Variance(data, row, mean))),
        ]);
        return [.. residuals.Zip(deviations, (residual, deviation) => residual / deviation)];
    }

    private Score ScoreAgainst(ChoiFactor target, string name, double fidelity)
    {
        double? withLoss = WithLoss(fidelity, target);
        return new Score(name, target, fidelity)
        {
            Interval = Interval(target),
            WithLoss = withLoss,
            IntervalWithLoss = Lossy?.Posterior?.FidelityInterval(
                target,
                withLoss.GetValueOrDefault(),
                countsLoss: true
            )
                ?? SavedFor(target, fidelity)?.IntervalWithLoss,
            Diagnoses = Diagnose(target),
        };
    }

    private Diagnosis[] Diagnose(ChoiFactor target) =>
        [.. QubitOrder.Check(Factor, target), .. Diagnoses.Where(diagnosis => diagnosis.Code != Codes.QubitOrder)];

    private double? WithLoss(double fidelity, ChoiFactor target) =>
        (Lossy?.SuccessProbability * Lossy?.Factor.Fidelity(target)) ?? SavedFor(target, fidelity)?.WithLoss;

    private SavedFigures? SavedFor(ChoiFactor target, double fidelity) =>
        Saved is { } saved && saved.AreFor(target, fidelity) ? saved : null;
}
