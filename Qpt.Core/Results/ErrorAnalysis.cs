using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using Qpt.Estimators.Draws;
using Qpt.Results.Tuning;

namespace Qpt.Results;

/// <summary>Splits an infidelity into its parts, and the error into the terms of its generator.</summary>
internal static class ErrorAnalysis
{
    /// <summary>All the terms of two qubits. Above that, the others are listed only if they stand out.</summary>
    private const int Listed = 30;

    /// <summary>The chance that any term of a perfect gate stands out.</summary>
    private const double FalseAlarm = 0.05;

    /// <summary>Below this fidelity the terms do not add up to the infidelity, even roughly.</summary>
    private const double SmallError = 0.7;

    /// <summary>
    /// Phases are large if they cost more than this, as 0.35 rad on one qubit does. They then mix the other terms by a
    /// sixth.
    /// </summary>
    private const double LargePhases = 0.03;

    /// <summary>
    /// An angle h moves a half-lit outcome by h, against noise of 1/(2√shots). A rate s moves a dark one by s, against
    /// √(ε/shots), where the apparatus lights it to ε ≈ 0.02. So the same circuits fix s to this share of h's reach.
    /// </summary>
    private const double RateToAngle = 0.3;

    public static ErrorBudget Of(
        Channel channel,
        Channel target,
        VirtualZ phases,
        ChannelPosterior? draws,
        ApparatusKind? apparatus = null
    )
    {
        double fidelity = channel.ProcessFidelity(target);
        var unitary = Channel.FromUnitary(channel.NearestUnitary());
        double nearest = Math.Max(phases.Fidelity, channel.ProcessFidelity(unitary));
        bool isRotated = fidelity < (1 - LargePhases) * phases.Fidelity;
        ErrorTerm[] all = AllTerms(channel, target, isRotated ? phases.Values : null, draws, apparatus);
        var listed = all.OrderByDescending(term => Math.Abs(term.Value))
            .Where((term, place) => place < Listed || term.StandsOut);
        string? note = all.Length == 0 ? WhyNone(channel) : Caveat(isRotated ? phases.Fidelity : fidelity, isRotated);
        return new ErrorBudget(Math.Max(0, nearest - fidelity), 1 - nearest, [.. listed], note)
        {
            IsAfterVirtualZ = isRotated,
            IncoherentInterval =
                draws is null || phases.Interval is null || nearest < SmallError
                    ? null
                    : Intervals.Around(1 - nearest, [IncoherentInterval(draws.Best, unitary.Factor)]),
        };
    }

    /// <summary>
    /// All of a score's terms in one fixed order, perhaps after its virtual Z; none if it has no logarithm.
    /// </summary>
    public static ErrorTerm[] AllTerms(Score score, bool isRotated) =>
        score is { Channel: { } channel, TargetChannel: { } target, VirtualZ: { } phases }
            ? AllTerms(channel, target, isRotated ? phases.Values : null, score.Posterior, score.Apparatus)
            : [];

    /// <summary>The multiple of its 95% reach that hardly any of so many terms exceeds by chance.</summary>
    public static double Strictness(int terms) =>
        Normal.InvCDF(0, 1, 1 - (FalseAlarm / 2 / terms)) / Normal.InvCDF(0, 1, 0.975);

    private static ErrorTerm[] AllTerms(
        Channel channel,
        Channel target,
        double[]? angles,
        ChannelPosterior? draws,
        ApparatusKind? apparatus
    )
    {
        var error = (angles is null ? channel : PhaseAnalysis.Rotated(channel, angles)).ErrorChannel(target);
        if (error.Factor.Order > Limits.ExportOrder || Generator(error.Factor) is not { } values)
            return [];
        if (draws is null)
            return
            [
                .. values.Select(
                    (value, index) => Term(index, value, channel.Qubits, interval: null, standsOut: false)
                ),
            ];

        // A rival gate has terms of another order, but another phase of an exchange only shifts them.
        double[][] Drawn(DrawSet mode) => Array.ConvertAll(mode.All, new LowestOrder(target, angles, mode.Flips).Terms);
        double[] reaches = Reaches(values, Array.ConvertAll(draws.Best.IsLeaky ? draws.Modes : [draws.Best], Drawn));
        double strictness = Strictness(values.Length);
        ErrorTerm WithInterval(double reach, int index)
        {
            double value = values[index];
            bool standsOut = Math.Abs(value) > strictness * reach;
            return Term(index, value, channel.Qubits, (value - reach, value + reach), standsOut);
        }

        bool areShared = apparatus == ApparatusKind.Fitted;
        return [.. (areShared ? Widened(reaches, values, target) : reaches).Select(WithInterval)];
    }

    private static string WhyNone(Channel channel) =>
        channel.Factor.Order > Limits.ExportOrder
            ? "Above five qubits the error generator is too large to form."
            : "The error has no usable logarithm: it turns some state by half a circle, or wipes it out. Check the "
                + "target.";

    private static string? Caveat(double fidelity, bool isRotated)
    {
        const string Rotated = "The gate's Z phases are large, so these are its errors after the virtual Z rotations.";
        const string Rough =
            "The error is large, so its terms do not add up to the infidelity, and are only a rough guide.";
        return fidelity < SmallError ? (isRotated ? $"{Rotated} {Rough}" : Rough) : (isRotated ? Rotated : null);
    }

    /// <summary>Each draw is judged against its own unitary part, so no coherent scatter enters.</summary>
    private static (double, double) IncoherentInterval(DrawSet draws, ChoiFactor nearest)
    {
        static double Overlap(ChoiFactor unitary, Draw draw) =>
            HostMatrix.Product(unitary.Columns, true, draw.Columns, false).SquaredNorm();
        double Gain(Draw draw) =>
            Overlap(new ChoiFactor(nearest.Inputs, draw.Lead).TracePreserving(), draw) - Overlap(nearest, draw);
        return Quantiles.Of(
            draws.All.Zip(draws.FidelitiesTo(nearest), (draw, fidelity) => 1 - fidelity - Math.Max(0, Gain(draw)))
        );
    }

    /// <summary>
    /// The Hamiltonian and the stochastic coefficient of each Pauli string but the identity, in turn.
    /// </summary>
    private static double[]? Generator(ChoiFactor error)
    {
        if (
            MatrixLogarithm.Of(Representations.Matrix(error, Representation.TransferMatrix, Convention.Qpt))
            is not { } logarithm
        )
            return null;
        var chi = Representations.ChiOfTransferMatrix(logarithm);
        return
        [
            .. Enumerable
                .Range(1, error.Order - 1)
                .SelectMany(pauli => new[] { -chi[pauli, 0].Imaginary, chi[pauli, pauli].Real }),
        ];
    }

    private static ErrorTerm Term(int index, double value, int qubits, (double, double)? interval, bool standsOut) =>
        new((ErrorKind)(index % 2), Pauli.Label(1 + (index / 2), qubits), value, interval, standsOut);

    /// <summary>
    /// Repeats show only the sum of rates that the gate turns into each other, as a CZ does IX and ZX. The prior shares
    /// that sum out too surely. So each rate may also hold its partners, as far as single gates could miss that.
    /// </summary>
    /// <remarks>Terms come in pairs, an angle and then a rate, from the Pauli string 1 on.</remarks>
    private static double[] Widened(double[] reaches, double[] values, Channel target)
    {
        var transfer = Representations.Matrix(target.Factor, Representation.TransferMatrix, Convention.Qpt);
        double Most(int pauli) => Math.Abs(values[(2 * pauli) - 1]) + reaches[(2 * pauli) - 1];
        double[] widened = [.. reaches];
        for (int pauli = 1; pauli < transfer.Rows; pauli++)
        {
            double partners = 0;
            for (int other = 1; other < transfer.Rows; other++)
                if (other != pauli)
                    partners += Math.Pow(transfer[pauli, other].Real, 2) * Math.Max(Most(pauli), Most(other));
            widened[(2 * pauli) - 1] += Math.Min(partners, RateToAngle * reaches[(2 * pauli) - 2]);
        }

        return widened;
    }

    /// <summary>
    /// A logarithm for each draw would take too long, so the widths come from its lowest order, which varies alike.
    /// </summary>
    private static double[] Reaches(double[] values, double[][][] modes)
    {
        // The lowest order leaves out products of two rates, which are all that the rarest terms are made of.
        double secondOrder = Math.Pow(values.Where((_, index) => index % 2 == 1).Max(), 2);
        double Reach(int index)
        {
            double mean = modes[0].Select(terms => terms[index]).Mean();

            // A rate that could be zero has draws that lean away from it, so the longer reach is taken both ways.
            var (low, high) = Intervals.Around(
                mean,
                modes.Select(mode => Quantiles.Of(mode.Select(terms => terms[index])))
            );
            return Math.Max(mean - low, high - mean) + secondOrder;
        }

        return [.. Enumerable.Range(0, values.Length).Select(Reach)];
    }
}
