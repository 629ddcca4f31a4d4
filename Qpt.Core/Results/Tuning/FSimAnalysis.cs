using Qpt.Estimators.Draws;

namespace Qpt.Results.Tuning;

/// <summary>Reads the <see cref="FSimAngles"/> off the unitary part of a channel's leading Kraus operator.</summary>
internal static class FSimAnalysis
{
    /// <summary>A singular operator on two qubits weighs at most this, and has no unitary part.</summary>
    private const double LeastWeight = 0.75;

    /// <summary>The chance of changing the number of excitations, beyond which the five angles miss too much.</summary>
    private const double MostChanged = 0.05;

    /// <summary>Without draws, an amplitude that is smaller than this may be noise, and so may its phase.</summary>
    private const double LeastAmplitude = 0.01;

    /// <summary>With draws, it must be this many times their rms distance from it.</summary>
    private const double Significance = 2;

    public static FSimAngles? Of(Channel channel, ChannelPosterior? posterior)
    {
        if (channel.Qubits != 2)
            return null;
        var lead = channel.Factor.Canonical().Columns.LeadingColumns(1);
        if (
            (1 - channel.DepolarizingWeight) * lead.SquaredNorm() <= LeastWeight
            || Changed(Unitary(lead)) > MostChanged
        )
            return null;

        var best = Reading.Of(Unitary(lead), gammaNear: 0);
        Reading[][] modes = Array.ConvertAll(posterior?.Modes ?? [], mode =>
            Array.ConvertAll(mode.All, draw => Reading.Of(Unitary(draw.Lead), best.Gamma))
        );
        Estimate Angle(Func<Reading, double> angle)
        {
            double value = angle(best);
            double Unwrapped(Reading draw) => value + Math.IEEERemainder(angle(draw) - value, Math.Tau);
            var intervals = modes.Select(mode => Quantiles.Of(mode.Select(Unwrapped)));
            return new Estimate(value, posterior is null ? null : Intervals.Around(value, intervals));
        }

        Estimate? PhaseOf(Func<Reading, Complex> amplitude)
        {
            double Scatter() =>
                Math.Sqrt(modes[0].Average(draw => Math.Pow((amplitude(draw) - amplitude(best)).Magnitude, 2)));
            double least = posterior is null ? LeastAmplitude : Significance * Scatter();
            return amplitude(best).Magnitude > least ? Angle(draw => amplitude(draw).Phase) : null;
        }

        var (theta, zeta, chi) = (Angle(draw => draw.Theta), PhaseOf(draw => draw.Stay), PhaseOf(draw => draw.Swap));

        // No draw has an amplitude of exactly zero, but one that cannot be seen may be.
        if (theta.Interval is var (low, high))
            theta = new Estimate(theta.Value, (chi is null ? 0 : low, zeta is null ? Math.PI / 2 : high));
        return new FSimAngles(theta, Angle(draw => draw.Phi), zeta, chi, Angle(draw => draw.Gamma));
    }

    private static HostMatrix Unitary(HostMatrix lead) => new ChoiFactor(4, lead).TracePreserving().Kraus()[0];

    private static double Changed(HostMatrix unitary) =>
        Enumerable
            .Range(0, 16)
            .Where(entry => int.PopCount(entry / 4) != int.PopCount(entry % 4))
            .Sum(entry => Math.Pow(unitary[entry / 4, entry % 4].Magnitude, 2) / 4);

    /// <summary>One unitary's angles. <c>Stay</c> is e^(iζ)·cos θ, and <c>Swap</c> is e^(iχ)·sin θ.</summary>
    private sealed record Reading(double Phi, double Gamma, Complex Stay, Complex Swap)
    {
        public double Theta => Math.Atan2(Swap.Magnitude, Stay.Magnitude);

        /// <summary>The determinant gives γ only up to π, so the branch is that nearest to a given value.</summary>
        public static Reading Of(HostMatrix unitary, double gammaNear)
        {
            var u = StandardGates.Scaled(StandardGates.Phase(-unitary[0, 0].Phase), unitary);
            var determinant = (u[1, 1] * u[2, 2]) - (u[1, 2] * u[2, 1]);
            double gamma = gammaNear + Math.IEEERemainder((-determinant.Phase / 2) - gammaNear, Math.PI);
            var (turn, i) = (StandardGates.Phase(gamma), Complex.ImaginaryOne);
            return new Reading(
                (determinant * Complex.Conjugate(u[3, 3])).Phase,
                gamma,
                Stay: ((turn * u[2, 2]) + Complex.Conjugate(turn * u[1, 1])) / 2,
                Swap: ((i * turn * u[1, 2]) + Complex.Conjugate(i * turn * u[2, 1])) / 2
            );
        }
    }
}
