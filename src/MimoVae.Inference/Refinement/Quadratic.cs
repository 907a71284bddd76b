using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// The loss near a fit, as a gradient and a curvature in the P coordinates. After those come any nuisance parameters,
/// which are at their optimum and follow the directions as they move. <see cref="Lineariser"/> writes it.
/// </summary>
internal sealed class Quadratic(DirectionSpace space, int mostSources)
{
    private readonly double[] _gradient = new double[space.Axes * mostSources];
    private readonly double[] _step = new double[MostSize(space, mostSources)];
    private readonly double[] _curvature = new double[MostSize(space, mostSources) * MostSize(space, mostSources)];
    private readonly double[] _reducedCurvature = new double[MostSize(space, mostSources) * MostSize(space, mostSources)];
    private readonly double[] _inverse = new double[space.Axes * mostSources * space.Axes * mostSources];
    private readonly SymmetricSolver _solver = new(MostSize(space, mostSources));
    private int _size;

    /// <summary>Whether the solver holds the undamped curvature, as it does after the last step of most descents.</summary>
    private bool _isFactorised;

    public ParameterLayout Layout { get; private set; }

    public Span<double> Gradient => _gradient.AsSpan(0, Layout.Count);

    /// <summary>An entry of the curvature's lower triangle.</summary>
    public ref double this[int row, int column] => ref _curvature[(row * _size) + column];

    /// <summary>Sets the sizes, for a caller that then writes every entry.</summary>
    public void Reshape(ParameterLayout layout, int nuisances)
    {
        Layout = layout;
        _size = layout.Count + nuisances;
        _isFactorised = false;
    }

    /// <summary>
    /// The step to the minimum, with the curvature's diagonal raised by the share <paramref name="damping"/>. It holds
    /// until the next call.
    /// </summary>
    public ReadOnlySpan<double> Step(double damping)
    {
        LoadDownhillGradient();
        return SolveForStep(_curvature, damping);
    }

    /// <summary>
    /// The same where some sources' moves are given. With s those moves, the other parameters solve H·step = −(g + H·s).
    /// </summary>
    /// <param name="given">For each source, its move; null where it is free.</param>
    /// <param name="damping">The share by which the curvature's diagonal is raised.</param>
    public ReadOnlySpan<double> StepBeside(ReadOnlySpan<Coordinates?> given, double damping)
    {
        _curvature.AsSpan(0, _size * _size).CopyTo(_reducedCurvature);
        LoadDownhillGradient();
        for (int p = 0; p < Layout.Count; p++)
        {
            if (given[Layout.SourceOf(p)] is { } move)
            {
                Eliminate(p, move[Layout.AxisOf(p)], damping);
            }
        }

        return SolveForStep(_reducedCurvature, damping);
    }

    /// <summary>The step to the minimum of the loss plus an independent Gaussian prior on each direction parameter.</summary>
    /// <param name="precisions">One over each prior's variance.</param>
    /// <param name="pulls">Each precision times the way to its prior's mean.</param>
    public ReadOnlySpan<double> StepWithPrior(ReadOnlySpan<double> precisions, ReadOnlySpan<double> pulls)
    {
        _curvature.AsSpan(0, _size * _size).CopyTo(_reducedCurvature);
        LoadDownhillGradient();
        for (int p = 0; p < Layout.Count; p++)
        {
            _reducedCurvature[(p * _size) + p] += precisions[p];
            _step[p] += pulls[p];
        }

        return SolveForStep(_reducedCurvature, damping: 0);
    }

    /// <summary>Writes the P×P covariance of all the direction parameters, row by row.</summary>
    public void WriteJointCovariance(Span<double> covariance)
    {
        if (!_isFactorised)
        {
            Factorise(_curvature, damping: 0);
        }

        _solver.Invert(Layout.Count, covariance);
    }

    /// <summary>Writes the covariance of each source's coordinates: its block of the inverse curvature.</summary>
    public void WriteCovariances(Span<DirectionCovariance> covariances)
    {
        WriteJointCovariance(_inverse);
        for (int k = 0; k < Layout.Sources; k++)
        {
            covariances[k] = space.BlockOf(_inverse, Layout.Sources, k);
        }
    }

    private void Factorise(double[] curvature, double damping)
    {
        _solver.Factorise(curvature, _size, damping);
        _isFactorised = curvature == _curvature && damping == 0;
    }

    /// <summary>Turns the right-hand side, which lies in the step's place, into the step.</summary>
    private ReadOnlySpan<double> SolveForStep(double[] curvature, double damping)
    {
        Factorise(curvature, damping);
        _solver.Solve(_step);
        return _step.AsSpan(0, Layout.Count);
    }

    private void LoadDownhillGradient()
    {
        for (int i = 0; i < _size; i++)
        {
            _step[i] = i < Layout.Count ? -_gradient[i] : 0;
        }
    }

    /// <summary>Moves a parameter's column to the right-hand side, and leaves it an equation that gives it this value.</summary>
    private void Eliminate(int parameter, double value, double damping)
    {
        for (int other = 0; other < _size; other++)
        {
            int entry = (Math.Max(parameter, other) * _size) + Math.Min(parameter, other);
            _step[other] -= _reducedCurvature[entry] * value;
            _reducedCurvature[entry] = 0;
        }

        _reducedCurvature[(parameter * _size) + parameter] = 1;
        _step[parameter] = (1 + damping) * value;
    }

    /// <summary>Each source has its direction and at most one nuisance parameter.</summary>
    private static int MostSize(DirectionSpace space, int mostSources) => (space.Axes + 1) * mostSources;
}
