using System.Runtime.CompilerServices;
using Qpt.Kernels;

namespace Qpt.Optimization;

/// <summary>A smooth function of a device vector.</summary>
internal interface IObjective
{
    /// <summary>Returns the value and stores the gradient, or returns infinity outside the function's domain.</summary>
    double Evaluate(DeviceVector point, DeviceVector gradient);
}

/// <summary>
/// Limited-memory BFGS with backtracking. After each call, the objective was last evaluated at <see cref="Point"/>.
/// </summary>
/// <remarks>
/// The two-loop recursion runs on the host, on the scalar products of the stored vectors. So the device does two
/// matrix-vector products an iteration, and the host waits for it once rather than twice for each stored pair.
/// </remarks>
internal sealed class Lbfgs
{
    private const double SufficientDecrease = 1e-4;
    private const int MostBacktracks = 25;

    /// <summary>
    /// Near the optimum the true decrease is below the rounding error of the value, and the gradient must lead alone.
    /// </summary>
    private const double Rounding = 1e-14;

    private readonly IDevice device;
    private readonly IObjective objective;
    private readonly int memory;

    // Row 0 is the gradient; rows 2k + 1 and 2k + 2 are the step and the change of gradient of pair k.
    private readonly DeviceMatrix stored;
    private readonly DeviceVector small;
    private readonly DeviceVector direction;
    private readonly DeviceVector trialGradient;
    private readonly double[] products;
    private readonly double[] previous;
    private readonly double[] coefficients;
    private readonly double[] stepChange;
    private readonly double[] changeChange;
    private DeviceVector trial;
    private int pairs;
    private int newest;
    private double scale;

    public Lbfgs(Workspace workspace, IObjective objective, int length, int memory)
    {
        device = workspace.Device;
        this.objective = objective;
        this.memory = memory;
        int rows = (2 * memory) + 1;
        stored = workspace.Real(rows, length);
        small = workspace.Vector(rows);
        Point = workspace.Vector(length);
        trial = workspace.Vector(length);
        direction = workspace.Vector(length);
        trialGradient = workspace.Vector(length);
        products = new double[rows];
        previous = new double[rows];
        coefficients = new double[rows];
        stepChange = new double[memory * memory];
        changeChange = new double[memory * memory];
    }

    public DeviceVector Point { get; private set; }

    public double Value { get; private set; }

    public double GradientNorm => Math.Sqrt(products[0]);

    /// <summary>The decrease that the quadratic model expected of the last step.</summary>
    public double ExpectedDecrease { get; private set; }

    private int Rows => (2 * pairs) + 1;

    /// <summary>Starts again from zero with no history.</summary>
    /// <param name="firstStep">The length of the first trial step.</param>
    public void Start(double firstStep)
    {
        device.Scale(0, Point, Point);
        pairs = 0;
        newest = -1;
        Continue();
        scale = firstStep / GradientNorm;
    }

    /// <summary>Goes on with a slightly changed function, and the curvature learned so far.</summary>
    public void Continue()
    {
        Value = objective.Evaluate(Point, stored.Row(0));
        ExpectedDecrease = double.PositiveInfinity;
        ReadProducts();
    }

    /// <summary>Takes one step; returns false if no step lowers the value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Step()
    {
        double slope = ChooseDirection();
        double length = 1;
        if (!(slope < 0 && double.IsFinite(slope)))
            return false;
        for (int attempt = 0; attempt < MostBacktracks; attempt++)
        {
            device.Combine(1, Point, length, direction, trial);
            double value = objective.Evaluate(trial, trialGradient);
            if (value <= Value + (SufficientDecrease * length * slope) + (Rounding * Math.Abs(Value)))
            {
                (Point, trial) = (trial, Point);
                Value = value;
                ExpectedDecrease = -slope / 2;
                Remember(length, slope);
                return true;
            }

            double parabola = -slope * length / (2 * (value - Value - (slope * length)));
            length *= double.IsFinite(value) ? Math.Clamp(parabola, 0.1, 0.5) : 0.1;
        }

        objective.Evaluate(Point, trialGradient);
        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double ChooseDirection()
    {
        Span<double> alpha = stackalloc double[memory];
        Span<int> slots = stackalloc int[memory];
        int used = 0;
        for (int age = 0; age < pairs; age++)
        {
            int slot = (newest - age + memory) % memory;
            if (stepChange[slot * (memory + 1)] > 0)
                slots[used++] = slot;
        }

        Array.Clear(coefficients);
        for (int i = 0; i < used; i++)
        {
            double sum = products[(2 * slots[i]) + 1];
            for (int j = 0; j < i; j++)
                sum -= alpha[j] * stepChange[(slots[i] * memory) + slots[j]];
            alpha[i] = sum / stepChange[slots[i] * (memory + 1)];
        }

        double slope = (coefficients[0] = -scale) * products[0];
        for (int i = used - 1; i >= 0; i--)
        {
            int slot = slots[i];
            double sum = products[(2 * slot) + 2];
            for (int j = 0; j < used; j++)
                sum -= alpha[j] * changeChange[(slot * memory) + slots[j]];
            sum *= scale;
            for (int j = i + 1; j < used; j++)
                sum -= coefficients[(2 * slots[j]) + 1] * stepChange[(slots[j] * memory) + slot];
            slope +=
                (coefficients[(2 * slot) + 1] = (sum / stepChange[slot * (memory + 1)]) - alpha[i])
                * products[(2 * slot) + 1];
            slope += (coefficients[(2 * slot) + 2] = scale * alpha[i]) * products[(2 * slot) + 2];
        }

        device.Write(coefficients.AsSpan(0, Rows), small.Slice(0, Rows));
        device.Multiply(small.AsReal(1, Rows), stored.RowRange(0, Rows), direction.AsRow);
        return slope;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Remember(double length, double slope)
    {
        newest = (newest + 1) % memory;
        pairs = Math.Min(pairs + 1, memory);
        int step = (2 * newest) + 1;
        device.Scale(length, direction, stored.Row(step));
        device.Combine(1, trialGradient, -1, stored.Row(0), stored.Row(step + 1));
        device.Copy(trialGradient, stored.Row(0));
        products.CopyTo(previous, 0);
        ReadProducts();

        // A product with the change of gradient is the difference of the products with the two gradients.
        for (int slot = 0; slot < pairs; slot++)
        {
            stepChange[(slot * memory) + newest] = products[(2 * slot) + 1] - previous[(2 * slot) + 1];
            changeChange[(slot * memory) + newest] = changeChange[(newest * memory) + slot] =
                products[(2 * slot) + 2] - previous[(2 * slot) + 2];
        }

        double curvature = products[step] - (length * slope);
        double change = (2 * products[step + 1]) - products[0] + previous[0];
        bool convex = curvature > 1e-8 * length * -slope && change > 0;
        stepChange[newest * (memory + 1)] = convex ? curvature : 0;
        changeChange[newest * (memory + 1)] = change;
        scale = convex ? curvature / change : 3 * length * scale;
    }

    private void ReadProducts()
    {
        device.Multiply(stored.RowRange(0, Rows), stored.Row(0).AsColumn, small.AsReal(Rows, 1));
        device.Read(small.Slice(0, Rows), products);
    }
}
