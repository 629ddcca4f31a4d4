namespace Qpt.Apparatus;

/// <summary>Where each pulse really points, and how much it shrinks, from unknowns that are unit normals.</summary>
/// <remarks>
/// No data can tell a gate and an apparatus from the same pair turned together. So each qubit's frame is fixed: idle
/// pulses lie along z, and the azimuths of the others are right on average.
/// </remarks>
internal sealed class PulsePrior
{
    /// <summary>A quarter turn misses by about this, in radians, and a half turn by twice as much.</summary>
    private const double AngleSpread = 0.04;

    /// <summary>A pulse's shrinking is log-normal about this. Part of the spread is shared on a qubit.</summary>
    private const double TypicalShrink = 0.001;
    private const double SharedSpread = 1.2;
    private const double OwnSpread = 0.8;

    /// <summary>The logarithm that stands for no shrinking.</summary>
    private const double Never = -30;

    /// <summary>A pulse this near to the z axis has no azimuth to speak of.</summary>
    private const double Polar = 0.1;

    private readonly Pulse[] pulses;
    private readonly Bloch[] ideal;
    private readonly Block angles;
    private readonly Block shrinks;

    public PulsePrior(Pulse[] pulses, int qubits)
    {
        this.pulses = pulses;
        ideal = Array.ConvertAll(pulses, pulse => pulse.Operator.Contract(1 / pulse.Operator.Length) with { I = 1 });
        angles = new Block("apparatus.angles", 2 * pulses.Length) { IsStiff = true };
        shrinks = new Block("apparatus.shrinks", pulses.Length + qubits) { IsStiff = true };
    }

    public IEnumerable<Block> Blocks => [angles, shrinks];

    /// <summary>Each pulse's tilt and turn, in radians, and the logarithm of the factor that it shrinks by.</summary>
    public (Term Angles, Term Shrinks) Build(Formula formula)
    {
        double OfShrink(int pulse, int unknown) =>
            unknown == pulse ? OwnSpread
            : unknown == pulses.Length + pulses[pulse].Qubit ? SharedSpread
            : 0;
        double[] usual = Array.ConvertAll(pulses, pulse => pulse.IsIdle ? Never : Math.Log(TypicalShrink));
        return (
            formula.Linear(formula[angles], OfAngle, new double[angles.Length]),
            formula.Exp(formula.Linear(formula[shrinks], OfShrink, usual))
        );
    }

    /// <summary>The four traces of each pulse's state or effect.</summary>
    public Term Operators(Formula formula, Term turns, Term shrinking, Term thermal)
    {
        var ways = ideal.SelectMany(Tangents).ToArray();
        double[] Each(double value) => [.. Enumerable.Repeat(value, pulses.Length)];
        var moved = formula.Linear(
            turns,
            (trace, angle) => trace / 4 == angle / 2 ? ways[angle][trace % 4] : 0,
            [.. ideal.SelectMany(site => site.Traces)]
        );
        var squares = formula.Linear(
            formula.Times(turns, turns),
            (pulse, angle) => angle / 2 == pulse ? 1 : 0,
            Each(1)
        );
        var cold = formula.Linear(
            thermal,
            (pulse, qubit) => pulses[pulse].IsInput && pulses[pulse].Qubit == qubit ? -2 : 0,
            Each(1)
        );
        var lengths = formula.Times(
            formula.Times(cold, formula.Exp(formula.Affine(shrinking, -1))),
            formula.Reciprocal(formula.Root(squares))
        );
        double[] traces = [.. pulses.SelectMany(_ => (double[])[1, 0, 0, 0])];
        return formula.Times(
            moved,
            formula.Linear(lengths, (trace, pulse) => trace % 4 > 0 && trace / 4 == pulse ? 1 : 0, traces)
        );
    }

    private static double Radius(Bloch site) => Math.Sqrt((site.X * site.X) + (site.Y * site.Y));

    /// <summary>
    /// The ways of a growing polar angle and a growing azimuth. At a pole, the azimuth counts as zero.
    /// </summary>
    private static Bloch[] Tangents(Bloch site)
    {
        var (sin, cos) = Math.SinCos(Math.Atan2(site.Y, site.X));
        return [new(0, site.Z * cos, site.Z * sin, -Radius(site)), new(0, -sin, cos, 0)];
    }

    private double OfAngle(int angle, int unknown)
    {
        var (pulse, other) = (angle / 2, unknown / 2);
        bool HasAzimuth(int k) => pulses[k].Qubit == pulses[pulse].Qubit && Radius(ideal[k]) > Polar;
        double spread = pulses[pulse].IsIdle ? 0 : AngleSpread * Math.Max(1, 1 - ideal[pulse].Z);
        double own = angle == unknown ? spread : 0;
        if (angle % 2 == 0 || unknown % 2 == 0 || !HasAzimuth(pulse) || !HasAzimuth(other))
            return own;

        // Turning the frame moves each pulse by its distance from the axis.
        double all = Enumerable.Range(0, pulses.Length).Where(HasAzimuth).Sum(k => Math.Pow(Radius(ideal[k]), 2));
        return own
            - (AngleSpread * Math.Max(1, 1 - ideal[other].Z) * Radius(ideal[pulse]) * Radius(ideal[other]) / all);
    }
}
