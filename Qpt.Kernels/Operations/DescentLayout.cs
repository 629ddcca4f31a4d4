namespace Qpt.Kernels;

/// <summary>The pieces of scalar work in L-BFGS.</summary>
internal enum DescentPhase
{
    /// <summary>Chooses a direction, after the function has been evaluated at the current point.</summary>
    Begin,

    /// <summary>Accepts the trial step, or shortens it.</summary>
    Judge,

    /// <summary>Learns from an accepted step, chooses the next direction, and decides whether to go on.</summary>
    Learn,
}

/// <summary>Where L-BFGS keeps its scalars, in one device vector.</summary>
/// <remarks>
/// Of the stored vectors, row 0 is the gradient, and rows 2k + 1 and 2k + 2 are the step and the change of gradient of
/// pair k. The gradient and its changes are stored preconditioned, and all are multiplied by the plain gradient.
/// </remarks>
internal readonly struct DescentLayout(int memory)
{
    // The host sets the goal, which comes first.
    public const int StepsLeft = 0;
    public const int GradientGoal = 1;
    public const int Tolerance = 2;
    public const int ShortSteps = 3;
    public const int IsRunning = 4;

    public const int Value = 5;
    public const int TrialValue = 6;
    public const int IsAccepted = 7;
    public const int Backtracks = 8;

    /// <summary>The multiple of the direction to try.</summary>
    public const int StepLength = 9;

    /// <summary>The derivative along the direction; zero if no step lowers the value.</summary>
    public const int Slope = 10;

    /// <summary>The inverse curvature that is assumed where no pair says otherwise.</summary>
    public const int Scale = 11;

    /// <summary>The length of the first step after a fresh start, and then zero.</summary>
    public const int FirstStep = 12;
    public const int Pairs = 13;
    public const int Newest = 14;

    /// <summary>The gradient's products with the stored vectors.</summary>
    public const int Products = 15;

    public int Rows => (2 * memory) + 1;

    /// <summary>The products as they were at the last point.</summary>
    public int Previous => Products + Rows;

    /// <summary>The direction, as a mixture of the stored vectors.</summary>
    public int Coefficients => Previous + Rows;

    public int Length => ChangeChange(memory, 0);

    /// <summary>What the first loop of the recursion finds for a pair.</summary>
    public int Alpha(int pair) => Coefficients + Rows + pair;

    public int StepChange(int step, int change) => Alpha(memory) + (step * memory) + change;

    public int ChangeChange(int first, int second) => StepChange(memory + first, second);
}
