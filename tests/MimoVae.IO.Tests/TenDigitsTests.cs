using System.Globalization;
using System.Text;

namespace MimoVae.IO.Tests;

public class TenDigitsTests
{
    [Test]
    public void Every_number_is_written_as_G10_writes_it()
    {
        var random = new Random(1);
        double[] mantissas = [0, 1, 1.5, 9.9999999994, 9.9999999995, 9.99999999951, 1.0000000005, 1.0000000015, 1.2345678905, 0.99999999996];
        IEnumerable<double> edges = Enumerable.Range(-8, 22).SelectMany(power => mantissas.Select(value => value * Math.Pow(10, power)));
        IEnumerable<double> drawn = Enumerable.Range(0, 100_000).Select(_ => (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-7, 13)));
        IEnumerable<double> all = edges.SelectMany(value => new[] { value, -Math.BitIncrement(value), Math.BitDecrement(value) }).Concat(drawn);
        Assert.That(all.Where(value => Written(value) != value.ToString("G10", CultureInfo.InvariantCulture)), Is.Empty);

        static string Written(double value)
        {
            var text = new StringBuilder();
            TenDigits.Append(text, value);
            return text.ToString();
        }
    }
}
