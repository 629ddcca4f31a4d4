using System.Runtime.CompilerServices;

namespace Qpt.Estimators.Lasso;

/// <summary>The splitting solver's linear step: the trace-preserving x that is nearest to its three copies.</summary>
/// <remarks>
/// The grid's unobserved cells are never stored. They stay equal to the grid applied to a running average of x,
/// which is kept in the eigenbasis.
/// </remarks>
internal sealed class ConsensusStep
{
    private readonly IDevice device;
    private readonly GridMetric grid;
    private readonly DeviceVector average;
    private readonly DeviceVector solution;
    private readonly DeviceVector correction;
    private readonly DeviceVector inverse;
    private readonly DeviceVector gridWeights;
    private readonly DeviceVector identity;
    private readonly DeviceVector target;
    private readonly DeviceVector misfit;
    private readonly DeviceVector inverseSums;
    private readonly double[] hostInverse;
    private readonly double[] hostWeights;
    private readonly double[] hostSums;

    public ConsensusStep(DeviceLasso lasso)
    {
        var workspace = lasso.Workspace;
        device = lasso.Device;
        grid = new GridMetric(workspace, lasso.Design);
        average = lasso.NewCoordinates();
        solution = lasso.NewCoordinates();
        correction = lasso.NewCoordinates();
        inverse = lasso.NewCoordinates();
        gridWeights = lasso.NewCoordinates();
        identity = workspace.Vector(grid.OutputIdentity);
        target = workspace.Vector(Array.ConvertAll(grid.InputIdentity, value => value / Math.Sqrt(lasso.Design.Order)));
        misfit = workspace.Vector(target.Length);
        inverseSums = workspace.Vector(target.Length);
        hostInverse = new double[average.Length];
        hostWeights = new double[average.Length];
        hostSums = new double[target.Length];
    }

    /// <summary>The mean eigenvalue of the grid's Gram matrix.</summary>
    public double MeanGridWeight => grid.InputValues.Average() * grid.OutputValues.Average();

    public void Start(DeviceVector coordinates) => grid.ToEigenbasis(coordinates, average);

    /// <param name="matrixPenalty">The penalties of the positive and sparse copies, added up.</param>
    /// <param name="gridPenalty">The penalty of each cell of the grid.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetPenalties(double matrixPenalty, double gridPenalty)
    {
        double[] outputValues = grid.OutputValues;
        double[] unit = grid.OutputIdentity;
        for (int input = 0, index = 0; input < hostSums.Length; input++)
        {
            double sum = 0;
            double scale = gridPenalty * grid.InputValues[input];
            for (int output = 0; output < outputValues.Length; output++, index++)
            {
                hostInverse[index] = 1 / (matrixPenalty + (hostWeights[index] = scale * outputValues[output]));
                sum += unit[output] * unit[output] * hostInverse[index];
            }

            hostSums[input] = 1 / sum;
        }

        device.Write(hostInverse, inverse);
        device.Write(hostWeights, gridWeights);
        device.Write(hostSums, inverseSums);
    }

    /// <summary>Replaces the right-hand side, which lacks the running average's share, by the solution.</summary>
    public void Solve(DeviceVector coordinates, double relaxation)
    {
        grid.ToEigenbasis(coordinates, solution);
        device.MultiplyEntries(gridWeights, average, correction);
        device.Combine(1, solution, 1, correction, solution);
        device.MultiplyEntries(solution, inverse, solution);

        // One multiplier for each input restores the trace.
        device.Multiply(solution.AsReal(target.Length, identity.Length), identity.AsColumn, misfit.AsColumn);
        device.Combine(1, target, -1, misfit, misfit);
        device.MultiplyEntries(misfit, inverseSums, misfit);
        device.Multiply(misfit.AsColumn, identity.AsRow, correction.AsReal(target.Length, identity.Length));
        device.MultiplyEntries(correction, inverse, correction);
        device.Combine(1, solution, 1, correction, solution);

        device.Combine(1 - relaxation, average, relaxation, solution, average);
        grid.FromEigenbasis(solution, coordinates);
    }
}
