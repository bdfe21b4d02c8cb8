<?xml version="1.0" encoding="UTF-8"?>
<testsuites>
  <testsuite name="anteroom probe {{ report.url }}" tests="{{ tests }}" failures="{{ failures }}" errors="0" skipped="{{ report.not_tested.len() }}">
  {%- for check in report.findings.iter() %}
    <testcase classname="anteroom.probe" name="{{ check.name }}">
    {%- if let Some(found) = check.explanation %}
      {%- if check.verdict >= failing %}
      <failure type="{{ found.reason }}" message="{{ check.summary }}">
      {%- else %}
      <system-out>warning: {{ check.summary }}
      {%- endif %}
      {%- for (label, value) in found.details() %}
{{ label }}: {{ value }}
      {%- endfor %}
      {% if check.verdict >= failing %}</failure>{% else %}</system-out>{% endif %}
    {%- else %}
      <system-out>{{ check.summary }}</system-out>
    {%- endif %}
    </testcase>
  {%- endfor %}
  {%- for note in report.notes %}
    <testcase classname="anteroom.probe" name="{{ note.name }}">
      <system-out>note: {{ note.summary }}</system-out>
    </testcase>
  {%- endfor %}
  {%- for gap in report.not_tested %}
    <testcase classname="anteroom.probe" name="{{ gap.name }}">
      <skipped message="{{ gap.summary }}"/>
    </testcase>
  {%- endfor %}
  </testsuite>
</testsuites>

