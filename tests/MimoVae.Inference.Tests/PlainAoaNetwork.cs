namespace MimoVae.Inference.Tests;

/// <summary>The Compact AoA ResNet in plain double-precision loops, on channels of row-major cells.</summary>
internal static class PlainAoaNetwork
{
    /// <summary>The density, indexed by sub-cell and then by cell.</summary>
    public static double[] Density(TensorSet tensors, BeamGrid grid, double[][] features)
    {
        double[][] state = Block("block1", Relu(Convolve("stem", features)));
        double[] pooled = [.. state.Select(channel => channel.Average()), .. state.Select(channel => channel.Max())];
        state = [.. state.Select((channel, c) =>
        {
            double shift = tensors["aoa.context.bias"].Values[c] + pooled.Select((value, i) => value * tensors["aoa.context.weight"].Values[(c * pooled.Length) + i]).Sum();
            return channel.Select(value => value + shift).ToArray();
        })];
        double[] masses = [.. Convolve("head", Block("block2", state))
            .SelectMany((logits, subCell) => logits.Select((logit, cell) => grid.IsOpen(cell % grid.X.Cells, cell / grid.X.Cells, subCell) ? Math.Exp(logit) : 0))];
        double total = masses.Sum();
        return Array.ConvertAll(masses, mass => mass / total);

        double[][] Block(string name, double[][] input) =>
            Relu([.. Convolve($"{name}.outer", Relu(Convolve($"{name}.inner", input))).Zip(input, (change, old) => change.Zip(old, (a, b) => a + b).ToArray())]);

        double[][] Convolve(string name, double[][] input)
        {
            (int[] shape, float[] weights) = tensors[$"aoa.{name}.weight"];
            return [.. Enumerable.Range(0, shape[0]).Select(output => Enumerable.Range(0, input[0].Length).Select(cell =>
            {
                double sum = tensors[$"aoa.{name}.bias"].Values[output];
                for (int i = 0, size = shape[1] * shape[2] * shape[3]; i < size; i++)
                {
                    int x = (cell % grid.X.Cells) + (i % shape[3]) - (shape[3] / 2), y = (cell / grid.X.Cells) + (i / shape[3] % shape[2]) - (shape[2] / 2);
                    bool inside = x >= 0 && x < grid.X.Cells && y >= 0 && y < grid.Y.Cells;
                    sum += inside ? weights[(output * size) + i] * input[i / shape[3] / shape[2]][(y * grid.X.Cells) + x] : 0;
                }

                return sum;
            }).ToArray())];
        }
    }

    private static double[][] Relu(double[][] channels) => Array.ConvertAll(channels, channel => Array.ConvertAll(channel, value => Math.Max(0, value)));
}
