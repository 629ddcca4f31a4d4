using static Qpt.Kernels.DescentLayout;

namespace Qpt.Kernels;

/// <summary>Doubles that scalar code can reach alike on the host and inside a kernel.</summary>
internal interface INumbers
{
    ref double this[int index] { get; }
}

/// <summary>The scalar work of limited-memory BFGS with backtracking. Every device runs this same code.</summary>
/// <remarks>
/// The two-loop recursion works on the scalar products of the stored vectors, so an iteration needs only two
/// matrix-vector products.
/// </remarks>
internal readonly struct DescentSteering<TNumbers>(TNumbers state, int memory)
    where TNumbers : struct, INumbers
{
    private const double SufficientDecrease = 1e-4;
    private const int MostBacktracks = 25;

    /// <summary>
    /// Near the optimum the true decrease is below the rounding error of the value, and the gradient must lead alone.
    /// </summary>
    private const double Rounding = 1e-14;

    /// <summary>A backtrack keeps between these shares of the step.</summary>
    private const double LeastKept = 0.1;
    private const double MostKept = 0.5;

    /// <summary>One short step is often just a poor direction, so it takes this many in a row to stop.</summary>
    private const int MostShortSteps = 3;

    /// <summary>A step along which the slope rises by less than this share shows no curvature.</summary>
    private const double LeastBend = 1e-8;

    /// <summary>The next step is then this many times as long.</summary>
    private const double Stretch = 3;

    private DescentLayout Layout => new(memory);

    public void Run(DescentPhase phase)
    {
        if (phase == DescentPhase.Judge)
        {
            Judge();
            return;
        }

        if (phase == DescentPhase.Learn)
        {
            Remember();
            CountStep();
        }
        else if (state[FirstStep] > 0)
        {
            state[Scale] = state[FirstStep] / Math.Sqrt(state[Products] + KernelMath.Tiny);
            state[FirstStep] = 0.0;
        }

        ChooseDirection();
    }

    private void Judge()
    {
        double length = state[StepLength];
        double expected = length * state[Slope];
        double rise = state[TrialValue] - state[Value];
        bool isFinite = KernelMath.IsFinite(rise);
        state[IsAccepted] = 0.0;
        if (length == 0)
        {
            state[Slope] = 0.0;
            state[Backtracks] = 0.0;
            state[IsRunning] = 0.0;
        }
        else if (
            isFinite
            && rise <= (SufficientDecrease * expected) + (Rounding * KernelMath.Max(state[Value], -state[Value]))
        )
        {
            state[IsAccepted] = 1.0;
            state[Value] = state[TrialValue];
            state[Newest] = state[Pairs] > 0 ? ((int)state[Newest] + 1) % memory : 0.0;
            state[Pairs] = KernelMath.Min((int)state[Pairs] + 1, memory);
        }
        else
        {
            // A search that fails ends with a step of zero, so that the last evaluation is at the point.
            double kept = isFinite
                ? KernelMath.Clamp(-expected / (2 * (rise - expected)), LeastKept, MostKept)
                : LeastKept;
            state[Backtracks] += 1;
            state[StepLength] = state[Backtracks] < MostBacktracks ? kept * length : 0.0;
        }
    }

    private void CountStep()
    {
        state[StepsLeft] -= 1;
        state[ShortSteps] = -state[Slope] / 2 < state[Tolerance] ? state[ShortSteps] + 1 : 0.0;
        if (
            state[StepsLeft] <= 0
            || state[ShortSteps] >= MostShortSteps
            || Math.Sqrt(state[Products]) <= state[GradientGoal]
        )
            state[IsRunning] = 0.0;
    }

    /// <summary>
    /// A product with the change of gradient is the difference of the products with the two gradients.
    /// </summary>
    private void Remember()
    {
        int newest = (int)state[Newest];
        for (int pair = 0, pairs = (int)state[Pairs]; pair < pairs; pair++)
        {
            double withChange = ChangeProduct(pair) - state[Layout.Previous + (2 * pair) + 2];
            state[Layout.StepChange(pair, newest)] = StepProduct(pair) - state[Layout.Previous + (2 * pair) + 1];
            state[Layout.ChangeChange(pair, newest)] = withChange;
            state[Layout.ChangeChange(newest, pair)] = withChange;
        }

        double expected = state[StepLength] * state[Slope];
        double curvature = StepProduct(newest) - expected;
        double change = (2 * ChangeProduct(newest)) - state[Products] + state[Layout.Previous];
        bool isConvex = curvature > LeastBend * -expected && change > 0;
        state[Layout.StepChange(newest, newest)] = isConvex ? curvature : 0.0;
        state[Layout.ChangeChange(newest, newest)] = change;
        state[Scale] = isConvex ? curvature / change : Stretch * state[StepLength] * state[Scale];
    }

    /// <summary>A pair that showed no curvature gets coefficients of zero.</summary>
    private void ChooseDirection()
    {
        int pairs = (int)state[Pairs];
        double scale = state[Scale];
        for (int age = 0; age < pairs; age++)
        {
            int pair = Pair(age);
            double sum = StepProduct(pair);
            for (int younger = 0; younger < age; younger++)
                sum -= state[Layout.Alpha(Pair(younger))] * state[Layout.StepChange(pair, Pair(younger))];
            state[Layout.Alpha(pair)] = OverCurvature(sum, pair);
        }

        state[Layout.Coefficients] = -scale;
        double slope = -scale * state[Products];
        for (int age = pairs - 1; age >= 0; age--)
        {
            int pair = Pair(age);
            double sum = ChangeProduct(pair);
            for (int other = 0; other < pairs; other++)
                sum -= state[Layout.Alpha(other)] * state[Layout.ChangeChange(pair, other)];
            sum *= scale;
            for (int older = age + 1; older < pairs; older++)
                sum -= state[Layout.Coefficients + (2 * Pair(older)) + 1] * state[Layout.StepChange(Pair(older), pair)];

            double ofStep = OverCurvature(sum, pair) - state[Layout.Alpha(pair)];
            double ofChange = scale * state[Layout.Alpha(pair)];
            state[Layout.Coefficients + (2 * pair) + 1] = ofStep;
            state[Layout.Coefficients + (2 * pair) + 2] = ofChange;
            slope += (ofStep * StepProduct(pair)) + (ofChange * ChangeProduct(pair));
        }

        for (int row = 0; row < Layout.Rows; row++)
            state[Layout.Previous + row] = state[Products + row];
        bool descends = KernelMath.IsFinite(slope) && slope < 0;
        state[Slope] = descends ? slope : 0.0;
        state[IsRunning] = descends ? state[IsRunning] : 0.0;
        state[StepLength] = 1.0;
        state[Backtracks] = 0.0;
    }

    private int Pair(int age) => (int)state[Newest] - age is var pair && pair < 0 ? pair + memory : pair;

    private double StepProduct(int pair) => state[Products + (2 * pair) + 1];

    private double ChangeProduct(int pair) => state[Products + (2 * pair) + 2];

    private double OverCurvature(double value, int pair) =>
        state[Layout.StepChange(pair, pair)] > 0 ? value / state[Layout.StepChange(pair, pair)] : 0.0;
}
