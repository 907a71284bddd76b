namespace MimoVae.Channels;

/// <summary>
/// One capture's likelihood near the directions of an estimate's users, as a Gaussian over all of them together. Unlike a
/// list of peaks, it stays true while two users merge: their centre is then certain, and their distance is not.
/// Parameter <c>user · axes + axis</c> is one of a user's coordinates in the array's <see cref="DirectionSpace"/>.
/// </summary>
internal sealed class JointMeasurement
{
    private MeasuredSource[] _sources = [];
    private double[] _steps = [];
    private double[] _covariance = [];
    private int _users;

    /// <summary>P.</summary>
    public int Parameters { get; private set; }

    /// <summary>An entry for each of the estimate's users, in their order. It is empty if nothing was measured.</summary>
    public Span<MeasuredSource> Sources => _sources.AsSpan(0, _users);

    /// <summary>For each parameter, the way from the user's direction to the Gaussian's mean.</summary>
    public Span<double> Steps => _steps.AsSpan(0, Parameters);

    /// <summary>An entry of the Gaussian's P×P covariance.</summary>
    public ref double Covariance(int row, int column) => ref _covariance[(row * Parameters) + column];

    /// <summary>Sets the sizes, for a caller that then writes every entry.</summary>
    public void Reshape(int users, int axes)
    {
        _users = users;
        Parameters = users * axes;
        if (_steps.Length < Parameters)
        {
            _sources = new MeasuredSource[Parameters];
            _steps = new double[Parameters];
            _covariance = new double[Parameters * Parameters];
        }
    }

    public void Clear() => Reshape(users: 0, axes: 0);
}
