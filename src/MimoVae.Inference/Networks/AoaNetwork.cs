namespace MimoVae.Inference;

/// <summary>
/// The Compact AoA ResNet's forward pass: x = relu(stem(features)); a block; x += context(mean, max); a block; and a softmax
/// over the head's sub-cells. A block is x = relu(x + outer(relu(inner(x)))).
/// </summary>
internal sealed unsafe class AoaNetwork<T>
    where T : unmanaged, ILanes<T>
{
    private readonly AoaWeights _weights;
    private readonly BeamTables _tables;
    private readonly FloatRows _state, _hidden, _pooled;

    public AoaNetwork(AoaWeights weights, BeamTables tables)
    {
        (_weights, _tables) = (weights, tables);
        (_state, _hidden, _pooled) = (CreateChannels(weights.Width, tables), CreateChannels(weights.Width, tables), new(2, 2 * weights.Width));
        Density = new(BeamGrid.SubCells, tables.Columns);
    }

    /// <summary>A row for each sub-cell and a column for each cell. It is not normalised.</summary>
    public FloatRows Density { get; }

    /// <summary>Rows with enough zeros around them for any of the convolutions.</summary>
    public static FloatRows CreateChannels(int channels, BeamTables tables) =>
        new(channels, tables.Columns, margin: tables.Grid.Array.IsPlanar ? tables.Grid.Stride + 1 : 2);

    /// <summary>Computes <see cref="Density"/> and returns its sum.</summary>
    public float Run(FloatRows features)
    {
        _weights.Stem.Convolve<T>(features, _state, _tables.IsCell);
        RunBlock(_weights.First);
        AddContext();
        RunBlock(_weights.Second);
        _weights.Head.Convolve<T>(_state, Density, addend: _weights.Closed.Data);
        return Exponentiate();
    }

    private void RunBlock((Layer Inner, Layer Outer) block)
    {
        block.Inner.Convolve<T>(_state, _hidden, _tables.IsCell);
        block.Outer.Convolve<T>(_hidden, _state, _tables.IsCell, addend: _state.Data);
    }

    private void AddContext()
    {
        // After a ReLU the padding's zeros change neither a sum nor a maximum.
        int width = _weights.Width, columns = _state.Columns;
        float share = 1f / (_tables.Grid.X.Cells * _tables.Grid.Y.Cells);
        float* pooled = _pooled[0], shifts = _pooled[1], mask = _tables.IsCell;
        for (int channel = 0; channel < width; channel++)
        {
            T sum = default, largest = default;
            float* row = _state[channel];
            for (int i = 0; i < columns; i += T.Count)
            {
                sum += T.Load(row + i);
                largest = T.Max(largest, T.Load(row + i));
            }

            (pooled[channel], pooled[width + channel]) = (T.Sum(sum) * share, T.Largest(largest));
        }

        _weights.Context.Apply<T>(pooled, shifts);
        for (int channel = 0; channel < width; channel++)
        {
            T shift = T.All(shifts[channel]);
            float* row = _state[channel];
            for (int i = 0; i < columns; i += T.Count)
            {
                T.MultiplyAdd(shift, T.Load(mask + i), T.Load(row + i)).Store(row + i);
            }
        }
    }

    private float Exponentiate()
    {
        int length = BeamGrid.SubCells * Density.Columns;
        float* values = Density.Data;
        T largest = T.Load(values), sum = default;
        for (int i = T.Count; i < length; i += T.Count)
        {
            largest = T.Max(largest, T.Load(values + i));
        }

        // The lower limit keeps the results clear of subnormal numbers, which are slow.
        largest = T.All(T.Largest(largest));
        for (int i = 0; i < length; i += T.Count)
        {
            T value = T.Exp(T.Max(T.Load(values + i) - largest, T.All(-60)));
            value.Store(values + i);
            sum += value;
        }

        return T.Sum(sum);
    }
}
