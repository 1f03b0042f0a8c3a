// Like chunks.c, in C#.

using System;
using System.Diagnostics;

using var sampler = new Noisebake.Sampler(args[0]);
var values = new float[sampler.ValueCount];
while (Console.ReadLine() is string line)
{
    int chunks = int.Parse(line, System.Globalization.CultureInfo.InvariantCulture);
    long start = Stopwatch.GetTimestamp();
    for (int chunk = 0; chunk < chunks; chunk++)
    {
        sampler.Fill(chunk % 64 * 64, chunk / 64 * 64, values);
    }
    Console.WriteLine($"{Stopwatch.GetElapsedTime(start).TotalSeconds} {values[0]}");
}
